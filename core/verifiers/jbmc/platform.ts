import { withoutComments } from '../../source/java/methods';
import type { Source } from './sources';

// The least of the JDK without which JBMC gets the language itself wrong.

export type Declaration = Pick<Source, 'path' | 'text'>;

const numbers = ['Int', 'Long', 'Double'].map((name) => [name, name.toLowerCase()] as const);

const functionalInterfaces: [string, string][] = [
  ['Function', '<T, R> { R apply(T a); }'],
  ['BiFunction', '<T, U, R> { R apply(T a, U b); }'],
  ['UnaryOperator', '<T> extends Function<T, T> {}'],
  ['BinaryOperator', '<T> extends BiFunction<T, T, T> {}'],
  ['Predicate', '<T> { boolean test(T a); }'],
  ['BiPredicate', '<T, U> { boolean test(T a, U b); }'],
  ['Consumer', '<T> { void accept(T a); }'],
  ['BiConsumer', '<T, U> { void accept(T a, U b); }'],
  ['Supplier', '<T> { T get(); }'],
  ['BooleanSupplier', '{ boolean getAsBoolean(); }'],
  ...numbers.flatMap(([name, type]): [string, string][] => [
    [`${name}UnaryOperator`, `{ ${type} applyAs${name}(${type} a); }`],
    [`${name}BinaryOperator`, `{ ${type} applyAs${name}(${type} a, ${type} b); }`],
    [`${name}Predicate`, `{ boolean test(${type} a); }`],
    [`${name}Consumer`, `{ void accept(${type} a); }`],
    [`${name}Supplier`, `{ ${type} getAs${name}(); }`],
    [`${name}Function`, `<R> { R apply(${type} a); }`],
    [`To${name}Function`, `<T> { ${type} applyAs${name}(T a); }`],
    [`To${name}BiFunction`, `<T, U> { ${type} applyAs${name}(T a, U b); }`],
    [`Obj${name}Consumer`, `<T> { void accept(T a, ${type} b); }`],
    ...numbers
      .filter(([other]) => other !== name)
      .map(([other, result]): [string, string] => [
        `${name}To${other}Function`,
        `{ ${result} applyAs${other}(${type} a); }`,
      ]),
  ]),
];

/** Without its interface, JBMC takes a lambda for a method without a body. */
const interfaces: [string, string][] = [
  ['java.lang.Runnable', '{ void run(); }'],
  ['java.util.Comparator', '<T> { int compare(T a, T b); }'],
  ['java.util.concurrent.Callable', '<T> { T call() throws Exception; }'],
  ...functionalInterfaces.map(([name, body]): [string, string] => [`java.util.function.${name}`, body]),
];

/** By their superclasses. Without these, a `catch` takes only the very class that it names. */
const exceptions = {
  Throwable: 'Exception Error',
  Error: 'AssertionError',
  Exception: 'RuntimeException InterruptedException CloneNotSupportedException java.io.IOException',
  RuntimeException: `ArithmeticException ArrayStoreException ClassCastException IllegalArgumentException
    IllegalStateException IndexOutOfBoundsException NegativeArraySizeException NullPointerException
    UnsupportedOperationException java.util.NoSuchElementException java.util.EmptyStackException`,
  IllegalArgumentException: 'NumberFormatException',
  IndexOutOfBoundsException: 'ArrayIndexOutOfBoundsException StringIndexOutOfBoundsException',
};

const enumeration = `public abstract class Enum<E extends Enum<E>> {
  private final String name;
  private final int ordinal;
  protected Enum(String name, int ordinal) { this.name = name; this.ordinal = ordinal; }
  public final String name() { return name; }
  public final int ordinal() { return ordinal; }
}`;

function declaration(name: string, text: (simple: string) => string): Declaration {
  const [, owner = 'java.lang', simple = name] = /(.*)\.(\w+)/.exec(name) ?? [];
  return { path: `${owner.replaceAll('.', '/')}/${simple}.java`, text: `package ${owner}; ${text(simple)}\n` };
}

function exception(name: string, base: string): Declaration {
  const own = name === 'AssertionError' ? ['Object', 'int', 'long', 'char', 'boolean', 'float', 'double'] : [];
  const parameters = ['', 'String a', 'Throwable a', 'String a, Throwable b', ...own.map((type) => `${type} a`)];
  const constructors = (simple: string): string => parameters.map((list) => `public ${simple}(${list}) {}`).join(' ');
  return declaration(name, (simple) => `public class ${simple} extends ${base} { ${constructors(simple)} }`);
}

export const asksForClasses = (sources: readonly Source[]): boolean =>
  sources.some(({ text }) => /\b(catch|instanceof)\b/.test(withoutComments(text)));

/**
 * A lambda need not name its interface, so a program that has one gets them all. But JBMC crashes on a reference to
 * a method that it does not have, unless it lacks the interface too.
 */
export function wantsInterfaces(code: string): boolean {
  const owners = [...code.matchAll(/(\w*)\s*::/g)].map(([, owner]) => owner);
  const isOwn = (owner?: string): boolean =>
    owner === 'this' || new RegExp(`\\b(class|interface|enum|record)\\s+${owner}\\b`).test(code);
  return /->|::/.test(code) && owners.every((owner) => !!owner && isOwn(owner));
}

/** @param words those of the program's sources */
export function platformFor(words: ReadonlySet<string>, hasLambdas: boolean): Declaration[] {
  const bases = interfaces.flatMap(([name, body]) =>
    hasLambdas || words.has(name.replace(/.*\./, ''))
      ? [name.replace(/.*\./, ''), /extends (\w+)/.exec(body)?.[1]]
      : [],
  );
  return [
    ...interfaces
      .filter(([name]) => bases.includes(name.replace(/.*\./, '')))
      .map(([name, body]) => declaration(name, (simple) => `public interface ${simple} ${body}`)),
    ...(words.has('catch') || words.has('instanceof') ? Object.entries(exceptions) : []).flatMap(([base, names]) =>
      names.split(/\s+/).map((name) => exception(name, base)),
    ),
    ...(words.has('enum') ? [declaration('Enum', () => enumeration)] : []),
  ];
}
