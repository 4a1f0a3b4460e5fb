import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { kaniProject, recording } from '../support/kani';

const namesIn = async (files) => (await cliJson(folderWith(files), ['list'])).harnesses.map(({ name }) => name).sort();
const proof = (name) => `#[kani::proof]\nfn ${name}() {}\n`;
const manifest = (more = '') => `[package]\nname = "p"\n${more}`;

test("a workspace has the harnesses of Kani's own list, and those in tests", async () => {
  const project = kaniProject('workspace');
  const listed = async (...flags) =>
    (await project.json('list', ...flags)).harnesses
      .map(({ file, name }) => `${relative(project.folder, file)} ${name}`)
      .sort();
  const own = Object.entries(JSON.parse(recording('workspace', 'list').files['kani-list.json'])['standard-harnesses'])
    .flatMap(([file, names]) => names.map((name) => `${file} ${name}`))
    .concat('crates/planner/tests/routes.rs short_route')
    .sort();
  expect(await listed()).toEqual(own.filter((entry) => !entry.includes('widen')));
  expect(project.calls).toEqual([]);
  expect(await listed('--expand-macros')).toEqual(own);
  expect(project.calls.map(({ id }) => id)).toEqual(['only-codegen']);
});

test('a harness that a macro makes is at the call', async () => {
  const { harnesses } = await kaniProject('workspace').json('list', '--expand-macros');
  expect(harnesses.find(({ name }) => name === 'widen_u16')).toMatchObject({ verifier: 'kani', line: 16 });
});

test("a file on its own is expanded by Kani's list, which is not left behind", async () => {
  const project = kaniProject('arith').edit('arith.rs', (text) =>
    text.replace('#[kani::proof]\nfn check_float', 'fn hidden'),
  );
  const { harnesses } = await project.json('list', '--expand-macros');
  expect(harnesses.at(-1).name).toBe('check_float');
  expect(project.calls.at(-1).cwd).toMatch(/^\.proofscope/);
});

test('every form of the attribute marks a harness, and nothing else does', async () => {
  expect(
    await namesIn({
      'a.rs': `
        use kani::proof;
        #[kani::proof] #[kani::unwind(3)] pub fn plain() {}
        #[kani::proof_for_contract(Vec::<u8>::push)] fn contract() {}
        #[cfg_attr(kani, kani::proof, kani::unwind(2))]
        /// A comment in between.
        #[cfg_attr(test, test)]
        fn conditional() {}
        #[cfg_attr(all(kani, feature = "slow"), ::kani::proof)] fn nested() {}
        #[proof] fn imported() {}
        #[cfg(not(kani))] #[kani::proof] fn compiled_out() {}
        #[cfg_attr(not(kani), kani::proof)] fn never_marked() {}
        // #[kani::proof]
        fn commented() {}
        const TEXT: &str = "#[kani::proof] fn quoted() {}";
        #[kani::requires(true)] fn harness() {}
        mod outer { mod inner { #[kani::proof] fn deep() {} } }
      `,
    }),
  ).toEqual(['conditional', 'contract', 'imported', 'nested', 'outer::inner::deep', 'plain']);
});

test('the full name follows mod.rs, #[path] and inline modules', async () => {
  expect(
    await namesIn({
      'Cargo.toml': manifest('[lib]\npath = "code/root.rs"\n[[bin]]\nname = "tool"\npath = "tool/start.rs"'),
      'code/root.rs':
        'mod a;\n#[cfg(kani)]\n#[path = "../verify/all.rs"]\nmod checks;\nmod inline { mod file; #[path = "odd.rs"] mod named; }',
      'code/a.rs': `mod b;\n#[cfg_attr(kani, path = "beside.rs")]\nmod c;\n${proof('in_a')}`,
      'code/a/b/mod.rs': proof('in_b'),
      'code/beside.rs': proof('in_c'),
      'code/inline/file.rs': proof('in_file'),
      'code/inline/odd.rs': proof('in_named'),
      'verify/all.rs': `mod more;\n${proof('in_checks')}`,
      'verify/more.rs': proof('in_more'),
      'tool/start.rs': proof('in_tool'),
      'tests/suite/main.rs': `mod part;\n${proof('in_suite')}`,
      'tests/suite/part.rs': proof('in_part'),
    }),
  ).toEqual(
    [
      'a::in_a',
      'a::b::in_b',
      'a::c::in_c',
      'inline::file::in_file',
      'inline::named::in_named',
      'checks::in_checks',
      'checks::more::in_more',
      'in_tool',
      'in_suite',
      'part::in_part',
    ].sort(),
  );
});

test('modules are found without a manifest, and where a macro declares them', async () => {
  expect(
    await namesIn({
      'loose/main.rs': 'mod util;',
      'loose/util.rs': proof('in_util'),
      'package/Cargo.toml': manifest(),
      'package/src/lib.rs': 'cfg_if! { if #[cfg(unix)] { mod net; } }',
      'package/src/net/mod.rs': proof('in_net'),
    }),
  ).toEqual(['net::in_net', 'util::in_util']);
});

test('a manifest that is not TOML is named, with its line', async () => {
  const project = kaniProject('collections').edit('Cargo.toml', (text) =>
    text.replace('version = "0.1.0"', 'version = 0.1.0"'),
  );
  expect(await project.cli('list')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Cargo\.toml:3: this is not TOML/),
  });
});

test('harnesses are found inside cfg macros and included files', async () => {
  expect(
    await namesIn({
      'Cargo.toml': manifest(),
      'src/lib.rs': `
        mod inc { include!("gen/p.rs"); }
        cfg_if::cfg_if! { if #[cfg(kani)] { mod é { #[kani::proof] fn chosen() {} } } else { fn other() {} } }
        cfg_net! { #[kani::proof] fn wrapped() {} }`,
      'src/gen/p.rs': proof('included'),
    }),
  ).toEqual(['inc::included', 'wrapped', 'é::chosen']);
});
