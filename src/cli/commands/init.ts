import { Option, type Command } from 'commander';
import type { InitFlags } from '../site/init.js';
import type { Terminal } from '../terminal/terminal.js';

export function define(program: Command, terminal: Terminal): void {
  program
    .command('init')
    .summary('start a site from a list of hosts')
    .description(
      'Write an AcmsNode for each host, with the .acmsctl.yaml and .gitignore that make the folder ready for Git and ' +
        'for the other commands. No node is contacted, and no file is replaced.',
    )
    .argument('<dir>', 'the folder of the site')
    .requiredOption(
      '--hosts <file>',
      '[USER@]HOST[:PORT] on each line, or a CSV with a column "host", whose other columns become labels; - for standard input',
    )
    .option('--user <name>', 'the OpenVMS account, for the hosts that name none', 'ACMSOPS')
    .option('--key <file>', 'an SSH private key, to be copied to secrets/')
    .option('--password-file <file>', "a file with the account's password, to be copied to secrets/")
    .option('--agent', 'log in with the SSH agent, where no key or password is given')
    .option('--jump <login>', 'go through this jump host, as [USER@]HOST[:PORT]')
    .option('--jump-key <file>', "the jump host's private key, to be copied to secrets/")
    .option('--idl <file>', "the site's ACMSMGMT_RPC.X, to be copied into the folder")
    .addOption(
      new Option(
        '--active-via <path>',
        'how running values are reached; rpc with --idl, and else ssh',
      ).choices(['rpc', 'ssh']),
    )
    .addOption(
      new Option('--acmsmgr <access>', 'how ACMSMGR is let in; login needs the password, and no proxy')
        .choices(['proxy', 'login'])
        .default('proxy'),
    )
    .option('--legacy-algorithms', 'also offer the weak algorithms that old SSH servers need')
    .action(async (folder: string, flags: InitFlags) =>
      (await import('../site/init.js')).init(folder, flags, terminal),
    );
}
