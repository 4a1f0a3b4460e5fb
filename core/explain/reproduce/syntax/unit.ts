import { getOrCreate } from '../../../model/collections';
import { annotation, type Declaration, Declarations, type Declarator, specifies } from './declarations';
import { isWord, type Range, Tokens } from './tokens';

/** A function or a variable, as one declaration outside all functions has it. */
export interface Entity extends Declarator {
  unit: Unit;
  declaration: Declaration;
}

/** A preprocessed source. */
export class Unit {
  readonly tokens: Tokens;
  readonly declarations: Declarations;
  readonly entities = new Map<string, Entity[]>();
  /** Code for its start and for its end. */
  readonly head = new Set<string>();
  readonly tail: string[] = [];

  constructor(preprocessed: string) {
    this.tokens = new Tokens(preprocessed);
    this.declarations = new Declarations(this.tokens);
    for (let at = 0; at < this.tokens.all.length;) {
      const declaration = this.declarations.read(at);
      const isEntity = !specifies(this.tokens, declaration, 'typedef') && this.tokens.text(at) !== '_Static_assert';
      for (const declarator of isEntity ? declaration.declarators : [])
        getOrCreate(this.entities, declarator.name, () => []).push({ ...declarator, unit: this, declaration });
      at = Math.max(at, declaration.last) + 1;
    }
  }

  named(name: string): Entity[] {
    return this.entities.get(name) ?? [];
  }

  isStatic(name: string): boolean {
    return this.named(name).some(({ declaration }) => specifies(this.tokens, declaration, 'static'));
  }

  /** The names in some code, other than those of members. */
  namesIn({ first, last }: Range): string[] {
    const { tokens } = this;
    const isName = (text: string, index: number): boolean =>
      isWord(text) && !/^(\.|->)$/.test(tokens.text(first + index - 1));
    return [
      ...new Set(
        tokens
          .in({ first, last })
          .map(({ text }) => text)
          .filter(isName),
      ),
    ];
  }

  /** Takes words such as `static` out of a declaration. */
  unspecify({ declaration }: Entity, words: RegExp): void {
    for (const index of declaration.specifiers)
      if (words.test(this.tokens.text(index))) this.tokens.at(index).output = '';
  }

  /** Takes out what a declaration promises the compiler, such as that a function does not return. */
  unannotate(entity: Entity): void {
    const { tokens } = this;
    this.unspecify(entity, /^_Noreturn$/);
    for (let at = entity.declaration.first; at <= entity.last; at = tokens.after(at))
      if (annotation.test(tokens.text(at))) tokens.replace({ first: at, last: tokens.after(at + 1) - 1 }, '');
  }

  write(): string {
    return [...this.head, this.tokens.write(), '# 1 "<proofscope>"', ...this.tail, ''].join('\n');
  }
}

export const isFunction = ({ parameters }: Entity): boolean => parameters !== undefined;

export function isDefinition(entity: Entity): boolean {
  const { unit, declaration, initialiser } = entity;
  return isFunction(entity) ? !!declaration.body : !!initialiser || !specifies(unit.tokens, declaration, 'extern');
}
