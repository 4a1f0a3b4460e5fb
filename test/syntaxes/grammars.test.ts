import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { folderWith, root } from '../support/files';

const read = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));
const { grammars } = read('package.json').contributes;

await oniguruma.loadWASM(readFileSync(join(root, 'node_modules/vscode-oniguruma/release/onig.wasm')));

/** The manifest's grammars, injected into the editor's own as the manifest says. */
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  getInjections: (scope) =>
    grammars.filter(({ injectTo }) => injectTo?.includes(scope)).map(({ scopeName }) => scopeName),
  async loadGrammar(scope) {
    const own = grammars.find(({ scopeName }) => scopeName === scope);
    const host = /^source\.(c|cpp|rust|java)$/.exec(scope)?.[1];
    return own ? read(own.path) : host ? read(`node_modules/tm-grammars/grammars/${host}.json`) : null;
  },
});

async function tokensOf(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  let state = textmate.INITIAL;
  return text.split('\n').flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => ({ text: line.slice(startIndex, endIndex), scopes }));
  });
}

/** The tokens that these grammars colour, as `text: scope`. */
async function coloured(language, text) {
  return (await tokensOf(language, text)).flatMap(({ text: own, scopes }) => {
    const scope = /^(?!meta|source)(.*)\.(cprover|kani|proofscope|cbmc)$/.exec(scopes.at(-1))?.[1];
    return scope ? `${own.trim()}: ${scope}` : [];
  });
}

describe.each(['c', 'cpp'])('in %s', (language) => {
  const text = `int f(int *p)
  __CPROVER_requires(__CPROVER_is_fresh(p, 4))
  __CPROVER_ensures(*p > 0 ==> __CPROVER_return_value)
{
  __CPROVER_assume(*p); // __CPROVER_assert
  return puts("__CPROVER_assume");
}`;

  test('primitives and clauses are coloured, but not in comments and strings', async () => {
    expect(await coloured(language, text)).toEqual([
      '__CPROVER_requires: keyword.control.contract',
      '__CPROVER_is_fresh: support.function',
      '__CPROVER_ensures: keyword.control.contract',
      '==>: keyword.operator.implies',
      '__CPROVER_return_value: variable.language',
      '__CPROVER_assume: keyword.other.property',
    ]);
  });

  test("the rest keeps the language's own colours", async () => {
    const { scopes } = (await tokensOf(language, text)).find((token) => token.text === 'return');
    expect(scopes.at(-1)).toMatch(/^keyword\.control/);
  });
});

test.each(['c', 'cpp', 'rust', 'java'])(
  'options are coloured in the comments of %s, which end as before',
  async (language) => {
    const text = '// proofscope: --unwind 8 "a b.c"\n/* proofscope: -I x2 */ 17\n// not proofscope: --this\n// --that';
    expect(await coloured(language, text)).toEqual([
      'proofscope:: keyword.other.directive',
      '--unwind: variable.parameter.option',
      '8: constant.numeric',
      '"a b.c": string.quoted',
      'proofscope:: keyword.other.directive',
      '-I: variable.parameter.option',
    ]);
    expect((await tokensOf(language, text)).find((token) => token.text === '17').scopes.join()).not.toContain(
      'comment',
    );
  },
);

test("Kani's attributes and macros are coloured", async () => {
  const text =
    '#[kani::proof_for_contract(f)]\n#[cfg_attr(kani, kani::requires(a))]\nfn f() { kani::cover!(kani::any()); kani::anything(); "kani::any"; }';
  expect((await coloured('rust', text)).filter((token) => !token.includes('namespace'))).toEqual([
    'proof_for_contract: keyword.other.attribute',
    'requires: keyword.control.contract',
    'cover: keyword.other.property',
    'any: support.function',
  ]);
});

describe("CBMC's own text", () => {
  const printed = (flag) => {
    const cwd = folderWith({
      'a.c': 'int main(void) {\n  int n = 7;\n  if (n) n++;\n  __CPROVER_assert(n < 3, "small");\n}',
    });
    return spawnSync('cbmc', ['a.c', flag], { cwd, encoding: 'utf8' }).stdout;
  };

  test('a trace', async () => {
    expect(await coloured('cbmc', printed('--trace'))).toEqual(
      expect.arrayContaining([
        'main.assertion.1: entity.name.tag.property',
        'FAILURE: markup.deleted',
        'Trace for main.assertion.1:: markup.heading',
        'a.c function main line 2: markup.underline.link',
        'n: variable.other',
        '7: constant.numeric',
        '(00000000 00000000 00000000 00000111): comment.bits',
        'VERIFICATION FAILED: markup.deleted',
      ]),
    );
  });

  test('a goto program', async () => {
    expect(await coloured('cbmc', printed('--show-goto-functions'))).toEqual(
      expect.arrayContaining([
        'main: entity.name.function',
        'a.c line 3: markup.underline.link',
        'THEN GOTO: keyword.control',
        '1: entity.name.label',
        'ASSERT: keyword.control',
      ]),
    );
  });
});
