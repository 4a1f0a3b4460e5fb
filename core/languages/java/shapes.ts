import { getOrCreate } from '../../model/collections';
import { isPlatformClass } from '../../model/java-names';
import type { AssignmentSite, Steps } from '../../model/steps';
import { arrayType, type Member, type Type } from '../../program/types';
import { itemsOf, splitRoot } from './notation';
import { characters, reference, titleOf, typeFrom } from './types';

/** An object of the Java heap. An array's header and its data are one. */
export interface Shape {
  /** Its name in normalised steps. */
  name: string;
  title: string;
  type: Type;
  fields: Field[];
  /** Its class, then those above it. */
  classes: string[];
  /** Whether its class is the platform's, and so has no fields unless there is a model of it. */
  isPlatform: boolean;
  isLiteral: boolean;
  /** The name of the enum's constant that it is. */
  constant?: string;
}

export interface Field extends Member {
  /** As the source has it. `name` differs if a subclass hides it. */
  sourceName: string;
  /** The index among the object's classes of the one that declares it. */
  depth: number;
  /** As JBMC has it: `.@bank.Base.id`. */
  path: string;
}

interface Facts {
  /** The last value of each part that is no element. */
  parts: Map<string, { value: string; type?: string }>;
  isLiteral: boolean;
}

export const isHeapName = (root: string): boolean => /^dynamic_(object|array)(\$\d+)?$/.test(root);
const isClassIdentifier = (path: string): boolean => path.endsWith('.@class_identifier');
export const textField = '$text';

/** What JBMC's writes to the heap say of its objects, which is known only after all of them. */
export class Shapes {
  readonly #facts = new Map<string, Facts>();
  readonly #shapes = new Map<string, Shape>();
  /** By the name of an array's data. */
  readonly #owners = new Map<string, Shape>();
  readonly #births = new Map<string, number>();
  readonly #byName = new Map<string, Shape>();

  constructor(steps: Steps) {
    for (let step = 0; step < steps.length; step++) {
      const site = steps.site(step);
      if (site.kind !== 'assignment') continue;
      this.#note(site, steps.target(step), steps.value(step));
      getOrCreate(this.#births, site.baseName, () => step);
    }
    for (const [root, facts] of this.#facts) {
      const identifier = [...facts.parts].find(([path]) => isClassIdentifier(path))?.[1].value;
      if (identifier) this.#add(root, facts, identifier.replace(/^"(java::)?|"$/g, ''));
    }
  }

  /** By JBMC's name for the object. */
  of(root: string): Shape | undefined {
    return this.#shapes.get(root);
  }

  /** By a variable of the normalised steps. */
  ofVariable({ identifier, baseName }: { identifier: string; baseName: string }): Shape | undefined {
    return identifier.endsWith(`$${baseName}`) ? this.#byName.get(baseName) : undefined;
  }

  /** The first step that writes an object, by JBMC's name for it. */
  birthOf(root: string): number {
    return this.#births.get(root) ?? -1;
  }

  ownerOf(data: string): Shape | undefined {
    return this.#owners.get(data);
  }

  /** The items of the array of characters that a string has been given. */
  textOf(root: string, data: string): string[] | undefined {
    const array = this.#facts.get(this.of(root)?.isLiteral ? `${root}_constarray` : splitRoot(data).root);
    const items = itemsOf(array?.parts.get('')?.value ?? '');
    return items && [...items.keys()].every((key, index) => key === index) ? [...items.values()] : undefined;
  }

  #note({ type }: AssignmentSite, target: string, value: string): void {
    const { root, path } = splitRoot(target);
    if (path.startsWith('[') || (!path && !isHeapName(root) && !/^char \[/.test(type ?? ''))) return;
    const facts = getOrCreate(this.#facts, root, () => ({ parts: new Map(), isLiteral: !isHeapName(root) }));
    facts.parts.set(path, { value, type });
  }

  #add(root: string, facts: Facts, recorded: string): void {
    const { parts, isLiteral } = facts;
    const shape: Shape = {
      name: `o${this.#shapes.size}`,
      title: titleOf(recorded),
      isPlatform: isPlatformClass(recorded),
      isLiteral,
      ...(recorded.startsWith('array[') ? this.#array(facts, recorded) : recordOf(parts, recorded)),
    };
    if (shape.type.kind === 'array') this.#owners.set(splitRoot(parts.get('.data')?.value ?? '').root, shape);
    this.#shapes.set(root, shape);
    this.#byName.set(shape.name, shape);
  }

  #array({ parts }: Facts, recorded: string): Pick<Shape, 'title' | 'type' | 'fields' | 'classes'> {
    const data = this.#facts.get(splitRoot(parts.get('.data')?.value ?? '').root)?.parts.get('');
    const kind = /\[(\w+)\]/.exec(recorded)?.[1] ?? '';
    const given = typeFrom(kind === 'reference' ? data?.type?.replace(/\s*\[[^[]*\]$/, '') : kind);
    const element = given.kind === 'opaque' ? reference('Object') : given;
    const length = /^\d+$/.exec(parts.get('.length')?.value ?? '')?.[0];
    const title = `${element.name}[]`;
    return { title, type: { ...arrayType(element, BigInt(length ?? 0)), name: title }, fields: [], classes: [title] };
  }
}

/** A superclass's part is a member named `@` and the class, which has dots of its own. */
function recordOf(parts: Facts['parts'], recorded: string): Pick<Shape, 'type' | 'fields' | 'classes'> {
  const above = [...parts.keys()].find(isClassIdentifier)?.split('.@').slice(1, -1) ?? [];
  const isText = /^java\.lang\.String(Builder|Buffer)?$/.test(recorded);
  const own = [...parts].flatMap(([path, { value, type }]) => {
    const sourceName = /\.([^.@]+)$/.exec(path)?.[1];
    if (!sourceName || value.startsWith('{') || (isText && sourceName !== 'data')) return [];
    const named = isText ? { sourceName: textField, type: characters } : { sourceName, type: typeFrom(type) };
    return { path, depth: path.split('.@').length - 1, ...named };
  });
  const fields = own.map((field, index) => ({
    ...field,
    name: own.some(({ sourceName, depth }) => sourceName === field.sourceName && depth < field.depth)
      ? `${field.sourceName}$${field.depth}`
      : field.sourceName,
    offset: BigInt(index) * 128n,
  }));
  const size = { bits: BigInt(fields.length) * 128n + 8n, alignment: 8n, exact: true };
  return {
    type: { kind: 'record', name: titleOf(recorded), union: false, members: fields, ...size },
    fields,
    classes: [recorded, ...above].map(titleOf),
  };
}
