// The JVM's names, as JBMC writes them, in the terms of Java's source.

const primitives: Record<string, string> = {
  B: 'byte',
  C: 'char',
  D: 'double',
  F: 'float',
  I: 'int',
  J: 'long',
  S: 'short',
  Z: 'boolean',
};

export interface JvmMethod {
  /** With its package, as in `bank.Acc$Node`. */
  owner: string;
  name: string;
  parameters: string[];
}

/** Takes an identifier such as `java::bank.Acc.add:(I)V`. */
export function parseMethod(identifier: string): JvmMethod | undefined {
  const [, owner, name, descriptor = ''] =
    /^(?:java::)?(.+)\.([^.:]+?)(?::\(([^()]*)\)[^:()]+)?$/.exec(identifier) ?? [];
  if (!owner || !name) return undefined;
  const parameters = [...descriptor.matchAll(/(\[*)(?:L([^;]+);|(\w))/g)].map(
    ([, dimensions = '', type, letter = '']) =>
      (type ? simpleName(type) : (primitives[letter] ?? letter)) + '[]'.repeat(dimensions.length),
  );
  return { owner, name, parameters };
}

/** `bank.Acc$Node` gives `Acc.Node`. An anonymous class keeps its number, as in `Acc$1`. */
export const className = (binary: string): string => binary.replace(/.*[./:]/, '').replace(/(?<=\w)\$(?=\D)/g, '.');

const simpleName = (binary: string): string => className(binary).replace(/.*\./, '');

/** Reads like `Acc.add(int)`, `new Acc()` or `lambda in Acc.total`. */
export function methodTitle(identifier: string): string {
  const method = parseMethod(identifier);
  if (!method) return identifier;
  const [owner, parameters] = [className(method.owner), method.parameters.join(', ')];
  const around = /^lambda\$(.+)\$\d+$/.exec(method.name)?.[1];
  if (around) return `lambda in ${owner}${/^(new|static|null)$/.test(around) ? '' : `.${around}`}`;
  if (method.name === '<clinit>') return `static initialiser of ${owner}`;
  return method.name === '<init>' ? `new ${owner}(${parameters})` : `${owner}.${method.name}(${parameters})`;
}

/** Whether a class is the platform's or the verifier's. */
export const isPlatformClass = (owner: string): boolean =>
  /^(javax?|jdk|sun|org\.cprover|org\.sosy_lab\.sv_benchmarks)\.|^array\[/.test(owner);

/** The variable that holds the exception thrown last. */
export const thrown = '$exception';

export const methodName = ({ identifier }: { identifier: string }): string => parseMethod(identifier)?.name ?? '';

/** What stands for `nondetWithNull` and `nondetWithoutNull`, which a trace does not tell apart. */
export const nondetObject = 'java::org.cprover.CProver.nondet:()Ljava/lang/Object;';
