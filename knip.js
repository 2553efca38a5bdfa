/**
 * Dead files, exports and dependencies. `knip` finds what nothing imports. `knip --production` reads only
 * the patterns that end in "!", and so finds the code that only tests use.
 */
export default ({ production }) => ({
  // The programs, apart from the tests.
  entry: [
    'src/cli/{main,launcher/launch}.ts!',
    'scripts/{build,code-cache,demo,generate,record-release,report-picture}.ts!',
    'bench/{run,probe/main}.ts!',
  ],
  project: ['{src,scripts,bench}/**/*.ts!', 'test/**/*.{ts,js}'],
  // A test may read a limit, or call a part, that its own file uses. Any other export for tests needs @internal.
  ignoreExportsUsedInFile: production,
  // "#idl/*" and "#package" are reached through createRequire, which Knip does not follow.
  exclude: ['subpaths'],
  // The peers, which .ci/run installs.
  ignoreBinaries: ['openssl', 'promtool', 'rpcbind', 'rpcgen', 'script', 'unshare'],
});
