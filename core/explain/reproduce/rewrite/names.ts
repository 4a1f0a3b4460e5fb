// Gives each unit the names and the bodies that the linker has settled on.
import { isWord } from '../syntax/tokens';
import { type Entity, isDefinition, isFunction, type Unit } from '../syntax/unit';
import type { Linked, Linker } from './link';

/** Those that the test has its own models of, which know its objects and its recorded choices. */
export const modelled =
  /^((m|c|re)alloc|free|posix_memalign|mem(cpy|move|set|cmp|chr)|str(dup|len|n?cmp)|abort|_?[eE]xit|assert|__assert_(fail|rtn)|__VERIFIER_(assume|error))$/;
/** What sources often call without its header. */
const usual =
  /^((str|mem)[a-z]+|\w*printf|puts|putchar|l*abs|ato[il]|alloca|(is|to)(upper|lower)|is(digit|space|alpha))$/;

export const isSystems = ({ name, entities }: Linked): boolean =>
  usual.test(name) || modelled.test(name) || entities.some(({ unit, nameAt }) => unit.tokens.at(nameAt).isSystems);

/**
 * What the linker is to call a function. A stub of the C library's gets another name, or the sanitizers would call it.
 * @param isStandIn whether the test gives it a body
 */
export function nativeName(linked: Linked, isStandIn: boolean): string {
  const { name, definition } = linked;
  if (!linked.isFunction) return name;
  if (definition || isStandIn) return isSystems(linked) || name === 'main' ? `proof_${name}` : name;
  return modelled.test(name) ? `proofscope_${name}` : name;
}

export function applyNames(unit: Unit, linker: Linker, nameOf: (linked: Linked) => string): void {
  const { tokens } = unit;
  const renamed = new Map<string, string | undefined>();
  for (const token of tokens.all) {
    if (!renamed.has(token.text)) {
      const linked = linker.meaningOf(unit, token.text);
      renamed.set(token.text, linked && nameOf(linked));
    }
    // A member is renamed too, as its declaration cannot be told from here.
    token.output = renamed.get(token.text) ?? token.text;
  }
  for (const [name, entities] of unit.entities) {
    const linked = linker.meaningOf(unit, name);
    for (const entity of entities) {
      const isInline = isFunction(entity) && !unit.isStatic(name);
      if (isInline || linker.isExported(unit, name)) unit.unspecify(entity, /^(static|_*inline_*)$/);
      if (linked?.isFunction && !(isSystems(linked) && nameOf(linked) === name)) unit.unannotate(entity);
      if (linked?.isFunction) declareTags(entity);
      if (isDefinition(entity) && linked?.definition !== entity) undefine(entity, !!linked);
      // CBMC takes declarations that disagree. A model has its own, and of the others the first holds.
      const isRepeated =
        isFunction(entity) && !linked?.definition && entity !== entities[0] && entity !== linked?.contract;
      if (isRepeated || (linked && nameOf(linked) === `proofscope_${name}`))
        tokens.at(entity.nameAt).output = `unused_${entity.nameAt}`;
    }
  }
}

/** To a compiler, a struct that is first named among some parameters is another in each declaration. */
function declareTags(entity: Entity): void {
  const { tokens, head } = entity.unit;
  for (let at = entity.nameAt; at < entity.last; at++)
    if (/^(struct|union|enum)$/.test(tokens.text(at)) && isWord(tokens.text(at + 1)))
      head.add(`${tokens.text(at)} ${tokens.at(at + 1).output};`);
}

/** What is out of reach may need things that no unit has. */
function undefine(entity: Entity, isReached: boolean): void {
  const { unit, declaration, initialiser, name } = entity;
  const { tokens } = unit;
  if (declaration.body) return tokens.replace(declaration.body, ';');
  const needsOthers = initialiser && unit.namesIn(initialiser).some((other) => unit.entities.has(other));
  if (!isReached && needsOthers) tokens.replace(initialiser, '{ 0 }');
  if (isReached && !unit.isStatic(name) && unit.named(name).filter(isDefinition).length === 1)
    tokens.at(entity.last).output += ' __attribute__((weak))';
}
