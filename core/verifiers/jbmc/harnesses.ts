import type { Project } from '../../model/project';
import { findMethods, type Method, packageOf } from '../../source/java/methods';
import type { ProofFunction } from '../verifier';

export interface ProofMethod extends ProofFunction {
  method: Method;
  /** Its class, as the JVM names it: `bank.Acc$Node`. */
  owner: string;
  isOverloaded: boolean;
}

/** A method goes by `Acc.add`, or by `Acc.add(int)` if it is overloaded. */
export async function findProofMethods(text: string, project: Project): Promise<ProofMethod[]> {
  const [methods, own] = [await findMethods(text), packageOf(text)];
  const pathOf = ({ classes, name }: Method): string => [...classes, name].join('.');
  const qualified = (name: string): string => (own ? `${own}.${name}` : name);
  return methods.map((method) => {
    const path = pathOf(method);
    const isOverloaded = methods.some((other) => other !== method && pathOf(other) === path);
    const name = isOverloaded ? `${path}(${method.parameters.join(', ')})` : path;
    return {
      name,
      line: method.line,
      lastLine: method.lastLine,
      isHarness: /^harness$|Harness$/.test(method.name) || project.isHarness(name),
      method,
      owner: qualified(method.classes.join('$')),
      isOverloaded,
    };
  });
}
