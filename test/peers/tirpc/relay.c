/*
 * Serves an IDL through rpcgen's server stubs, and passes each call on through rpcgen's client stubs,
 * so that libtirpc decodes and encodes every argument and every result.
 *
 * usage: relay UPSTREAM_PORT [register]
 * Prints the port that it listens on. Both ends are on loopback.
 */
#include <arpa/inet.h>
#include <rpc/rpc.h>
#include <stdio.h>
#include <stdlib.h>
#include "peer.h"

/* Small enough that most messages go out in several fragments. */
#define BUFFER_BYTES 200

static int upstream_port;

static struct sockaddr_in loopback(int port) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port)};
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  return address;
}

/* A new client, with the version and the identity of the call in hand. */
static CLIENT *upstream(struct svc_req *request) {
  static CLIENT *client;
  struct sockaddr_in address = loopback(upstream_port);
  int fd = RPC_ANYSOCK;
  if (client) clnt_destroy(client);
  client = clnttcp_create(&address, request->rq_prog, request->rq_vers, &fd, BUFFER_BYTES, 0);
  if (!client) {
    clnt_pcreateerror("relay");
    exit(1);
  }
  if (request->rq_cred.oa_flavor == AUTH_UNIX) {
    struct authunix_parms *who = request->rq_clntcred;
    client->cl_auth = authunix_create(who->aup_machname, who->aup_uid, who->aup_gid, 0, NULL);
  }
  return client;
}

#ifdef EVERYTHING
/* What C sees. A fault that our encoder and our decoder share would survive the round trip, but not this. */
static void show(const everything *value) {
  printf("chars=%.5s hyper=%lld first=", value->j, (long long)value->c);
  for (first *node = value->r; node; node = node->next) printf("%d%s,", node->a, node->b);
  printf(" middle=");
  for (middle *node = value->s; node; node = node->next) printf("%d%.3s,", node->a, node->b);
  printf("\n");
  fflush(stdout);
}
#else
#define show(value)
#endif

#define RELAY(stub, Argument, Result)                                  \
  Result *stub##_svc(Argument *argument, struct svc_req *request) {    \
    show(argument);                                                    \
    Result *result = stub(argument, upstream(request));                \
    if (!result) svcerr_systemerr(request->rq_xprt);                   \
    return result;                                                     \
  }
#define SERVE(dispatch, program, version)
#include "relayed.h"

int main(int argc, char **argv) {
  struct sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  int fd = socket(AF_INET, SOCK_STREAM, 0);
  int protocol = argc > 2 ? IPPROTO_TCP : 0;
  upstream_port = atoi(argv[1]);
  if (bind(fd, (struct sockaddr *)&address, size) || listen(fd, 8)) return 1;
  getsockname(fd, (struct sockaddr *)&address, &size);
  SVCXPRT *transport = svctcp_create(fd, BUFFER_BYTES, 0);

#undef RELAY
#undef SERVE
#define RELAY(stub, Argument, Result)
#define SERVE(dispatch, program, version)            \
  extern void dispatch(struct svc_req *, SVCXPRT *); \
  if (!svc_register(transport, program, version, dispatch, protocol)) return 2;
#include "relayed.h"

  printf("%d\n", ntohs(address.sin_port));
  fflush(stdout);
  svc_run();
  return 3;
}
