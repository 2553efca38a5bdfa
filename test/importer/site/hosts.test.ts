import { describe, expect, it } from 'vitest';
import { readHosts } from '../../../src/importer/site/hosts.js';

const hostsOf = (text) => readHosts(text, 'hosts').hosts;
const notesOf = (text) => readHosts(text, 'hosts').notes.join('\n');

describe('a list', () => {
  it.each([
    ['plain', 'orders1.example.com\norders2.example.com'],
    ['with comments and blanks', '# ours\n\n  ORDERS1.Example.COM  ! old\n!\norders2.example.com\t# new\n'],
    ['with a heading', 'Our nodes\nHost name\n"orders1.example.com"\norders2.example.com,\n'],
    ['with a repeat', 'orders1.example.com\norders2.example.com\nORDERS1.example.com\n'],
  ])('is read %s', (_title, text) => {
    expect(hostsOf(text)).toMatchObject([
      { name: 'orders1', host: 'orders1.example.com' },
      { name: 'orders2', host: 'orders2.example.com' },
    ]);
  });

  it('gives each host the shortest name that tells it apart', () => {
    const text = 'a.east\na.west\nB_1::\n10.0.0.7\nOPS@gate:2201\ngate:2202\n[fd00::1]:22\nserver\n';
    expect(hostsOf(text).map(({ name, user, port }) => [name, user, port].filter(Boolean).join(' '))).toEqual(
      ['a-east', 'a-west', 'b-1', '10-0-0-7', 'gate-2201 OPS 2201', 'gate-2202 2202', 'fd00-1 22', 'server'],
    );
  });
});

describe('a CSV', () => {
  it.each([
    ['commas', 'host,env\norders1,prod\n'],
    ['semicolons, and a comma in a cell', 'sep=;\nHost;Env;\norders1;prod;\n;;\n'],
    ['tabs', 'Env\tHostname\nprod\torders1\n'],
    ['a title and quotes', 'Nodes, December,\n,,\n"Host" , "ENV",\n "orders1" ,"prod",\n'],
    ['a first column that is empty', ',host,env\n,orders1,="prod"\n'],
    ['only a column of names', 'Node,env\nORDERS1,prod\nNode,env\n'],
  ])('is read with %s', (_title, text) => {
    expect(hostsOf(text).map(({ name, host, labels }) => ({ name, host, labels }))).toEqual([
      { name: 'orders1', host: 'orders1', labels: { env: 'prod' } },
    ]);
  });

  it('does not take a value for a heading', () => {
    expect(hostsOf('Nodes,,\nNode,role\na,server')).toMatchObject([
      { host: 'a', labels: { role: 'server' } },
    ]);
  });

  it('makes no label of text in another code page', () => {
    expect(hostsOf('host,site\na,Íàòè')[0].labels).toEqual({});
  });

  it('has columns for the name, the account and the ports', () => {
    expect(
      hostsOf('Name,IP address,User,SSH port,RPC port,Portmapper port\nA,10.0.0.1,OPS,2222,1500,1111'),
    ).toEqual([
      {
        where: 'hosts:2',
        name: 'a',
        host: '10.0.0.1',
        user: 'OPS',
        port: 2222,
        rpcPort: 1500,
        portmapperPort: 1111,
        labels: {},
      },
    ]);
  });

  it('makes labels of what it can, and says what it changed or left out', () => {
    const text =
      'host,Data Centre,Notes,Password,example.com/tier\na,"Tromsø, N",東京,sesame,1\nb,,"two\nlines",x,\n';
    expect(hostsOf(text).map(({ labels }) => labels)).toEqual([
      { 'data-centre': 'Tromso-N', 'example.com/tier': '1' },
      { notes: 'two-lines' },
    ]);
    expect(notesOf(text)).toMatch(
      /"Tromsø, N" is Tromso-N[^]*"Notes" is left out on line 2[^]*"Password" is left out/,
    );
    expect(notesOf(text)).not.toContain('sesame');
  });
});

it.each([
  ['', 'hosts: holds no hosts'],
  ['host,env\n', 'hosts: holds no hosts'],
  ['a\n10.0.0.1 b\n', 'hosts:2: holds more than a host'],
  ['a,prod\n', 'one of them "host"'],
  ['a\nhttp://b\n', 'hosts:2: "http://b" is not a host'],
  ['10.001\n', 'is not a host'],
  ['ops:sesame@a\n', '"ops:...@a" is not a host'],
  ['a:70000\n', 'is not a port'],
  ['host,port\na,"2,222"\n', 'hosts:2: "2,222" is not a port'],
  ['host,env\na,"x\ny"\n,prod\n', 'hosts:4: has no host'],
  ['host,env\na,prod,x\n', 'hosts:2: has more cells'],
  ['host,env\na,"prod\nb,test\n', 'hosts:2: not valid CSV'],
  ['host,env\na,prod\na,test\n', 'hosts:3: a is already at hosts:2, with other values'],
  ['host,name\na,x\nb,X\n', 'hosts:3: the name x is already at hosts:2'],
  ['host,Env,env\na,x,y\n', 'two columns would be the label env'],
  ['PK\x03\x04', 'save the spreadsheet as CSV'],
  [`host${',x'.repeat(100)}\na`, 'limit of 100 columns'],
  ['a\n'.repeat(20_001), 'limit of 20000 hosts'],
])('refuses bad input %#, naming the cause', (text, message) => {
  expect(() => hostsOf(text)).toThrow(message);
});
