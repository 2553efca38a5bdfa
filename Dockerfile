# test/cluster/image.test.ts replays these steps without Docker. Keep the paths in RUN lines relative.
ARG NODE_IMAGE=node:22-alpine

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && mkdir bin && ln -s ../dist/acmsctl.js bin/acmsctl
# Type declarations and source maps are most of what the libraries weigh.
RUN npm prune --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund \
  && find node_modules -type f \( -name '*.ts' -o -name '*.map' \) -delete

FROM ${NODE_IMAGE}
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY package.json ./
COPY idl idl
COPY --from=build /app/dist dist
COPY --from=build /app/bin bin
ENV PATH=/app/bin:$PATH
# By number, so that the kubelet can tell that it is not root.
USER 1000:1000
EXPOSE 8080
ENTRYPOINT ["acmsctl"]
CMD ["operator"]
