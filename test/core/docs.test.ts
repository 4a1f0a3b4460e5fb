import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/files';

const read = (path) => readFileSync(join(root, path), 'utf8');
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const { contributes } = JSON.parse(read('package.json'));
const firstColumn = (text) =>
  [...text.matchAll(/^\| (`.*?) +\|/gm)].flatMap(([, cell]) =>
    cell.split(', ').map((name) => name.replaceAll('`', '')),
  );
const [ofProject, ofSettings] = read('docs/configuration.md').split('## proofscope.json')[1].split('## Settings');

test('the configuration page has just the settings of the manifest', () => {
  expect(firstColumn(ofSettings).sort()).toEqual(Object.keys(contributes.configuration.properties).sort());
});

test('the configuration page has just the keys of the schema', () => {
  const keysOf = ({ properties = {}, items }, path) => {
    const inner = items?.properties
      ? keysOf(items, `${path}[]`)
      : Object.entries(properties).flatMap(([name, own]) => keysOf(own, path ? `${path}.${name}` : name));
    return inner.length > 0 ? inner : [path];
  };
  const keys = keysOf(JSON.parse(read('schemas/proofscope.schema.json')), '').filter((key) => key !== '$schema');
  expect(firstColumn(ofProject).sort()).toEqual(keys.sort());
});

test('the page on the command line has every verb and flag', () => {
  const help = (...args) =>
    execFileSync(process.execPath, [join(root, 'dist/cli.js'), ...args, '--help'], { encoding: 'utf8' });
  const verbs = help()
    .split('Commands:')[1]
    .match(/(?<=^ {2})(?!help)\w+/gm);
  const names = [
    ...verbs.map((verb) => `proofscope ${verb}`),
    ...verbs.flatMap((verb) => help(verb).match(/(?<=^ {2}(-\w, )?)--(?!help)[\w-]+/gm) ?? []),
  ];
  expect(names.filter((name) => !new RegExp(`${name}(?![\\w-])`).test(read('docs/cli.md')))).toEqual([]);
});

test('the page of commands has just those of the palette', () => {
  const hidden = contributes.menus.commandPalette.filter(({ when }) => when === 'false').map(({ command }) => command);
  const titles = contributes.commands.filter(({ command }) => !hidden.includes(command)).map(({ title }) => title);
  expect(
    read('docs/getting-started.md')
      .split('## Commands')[1]
      .match(/(?<=\*\*)\w[^*|]*(?=\*\*)/g)
      .sort(),
  ).toEqual(titles.sort());
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (path) =>
    (read(path).match(/(?<=^#+ ).*/gm) ?? []).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = (read(page).match(/(?<=\]\()(?!https:)[^)]+/g) ?? []).filter((link) => {
    const [file, anchor] = link.split('#');
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(join(root, path)) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(broken).toEqual([]);
});
