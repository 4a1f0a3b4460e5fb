import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ClassFile, type CompiledMethod, type DynamicCall, readClassFile } from '../../formats/class-file';
import { parseMethod } from '../../model/java-names';
import { isFile } from '../../source/locator';

/** A method's name and descriptor, which those that override it share. */
export const signatureOf = (id: string): string => id.replace(/^[^:]*\./, '');
export const ownerOf = (id: string): string => parseMethod(id)?.owner ?? '';
export const nameOf = (id: string): string => parseMethod(id)?.name ?? '';

/** The compiled classes in the folders of the class path, whether or not JBMC loads them. */
export class Classes {
  readonly #read = new Map<string, ClassFile | undefined>();

  constructor(private readonly folders: readonly string[]) {}

  named(name: string): ClassFile | undefined {
    if (!this.#read.has(name)) {
      const file = this.folders.map((folder) => join(folder, `${name.replaceAll('.', '/')}.class`)).find(isFile);
      this.#read.set(name, file ? readClassFile(readFileSync(file)) : undefined);
    }
    return this.#read.get(name);
  }

  /** A class and its supertypes, as far as they are here. */
  lineage(name: string): string[] {
    const found = new Set([name]);
    for (const one of found) for (const base of this.named(one)?.bases ?? []) found.add(base);
    return [...found];
  }

  /** Its own first, then those that it inherits or overrides. */
  methodsOf(name: string): CompiledMethod[] {
    return this.lineage(name).flatMap((one) => this.named(one)?.methods ?? []);
  }

  /** What a call runs on an object of the class. */
  method(id: string, owner = ownerOf(id)): CompiledMethod | undefined {
    return this.methodsOf(owner).find((one) => signatureOf(one.id) === signatureOf(id));
  }

  dynamicCallsIn(id: string): DynamicCall[] {
    return this.named(ownerOf(id))?.methods.find((one) => one.id === id)?.dynamicCalls ?? [];
  }

  /**
   * Whether a method, or one that it leads to, asserts, throws or changes the program's state.
   * @param made the classes that have objects, for virtual calls
   */
  matters(id: string, made: readonly string[]): boolean {
    const [reached, receivers] = [new Set([id]), new Set(made)];
    for (const one of reached) {
      if (nameOf(one) === '<init>') receivers.add(ownerOf(one));
      const owners = [ownerOf(one), ...[...receivers].filter((name) => this.lineage(name).includes(ownerOf(one)))];
      const methods = owners.flatMap((owner) => this.method(one, owner) ?? []);
      // A testing library in an archive is known only by its names.
      if (methods.length === 0 && /^(assert|fail$)/.test(nameOf(one))) return true;
      for (const { throws, writes, calls, dynamicCalls } of methods) {
        if (throws || writes) return true;
        for (const callee of [...calls, ...dynamicCalls.flatMap(({ target }) => target ?? [])]) reached.add(callee);
      }
    }
    return false;
  }
}
