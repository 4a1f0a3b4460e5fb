// Turns the preprocessed units of a proof into C that a compiler takes, and that means what they mean to CBMC.
import { basename } from 'node:path';
import type { Recipe } from '../../../model/native-test';
import { UserError } from '../../../model/user-error';
import { functionName } from '../../../program/names';
import { specifies } from '../syntax/declarations';
import type { Entity, Unit } from '../syntax/unit';
import { argumentKey, keyOf } from './choices';
import { wrapperName, wrapperOf } from './contracts';
import { FunctionRewriter } from './functions';
import type { Linked, Linker } from './link';
import { applyNames, isSystems, nativeName } from './names';
import { implicitSignature, type Signature, signatureOf } from './signature';

/** Whether the test has to give a function its body. */
export const isStandIn = (linked: Linked, { standIns }: Pick<Recipe, 'standIns'>): boolean =>
  linked.isFunction && !linked.definition && (standIns.includes(linked.name) || !isSystems(linked));

/** The name of the table that has the value of a variable outside all functions. */
export const staticKey = (name: string, fileIfStatic?: string): string =>
  fileIfStatic ? keyOf(basename(fileIfStatic), name) : name;

/** @param provided the names of CBMC's that the test's header defines */
export function rewrite(linker: Linker, recipe: Recipe, provided: ReadonlySet<string>): void {
  const nameOf = (linked: Linked): string => nativeName(linked, isStandIn(linked, recipe));
  const [units, functions] = [[...linker.units.keys()], new FunctionRewriter(recipe)];
  for (const unit of units) applyNames(unit, linker, nameOf);
  const harness = linker.find(recipe.harness);
  if (!harness?.definition)
    throw new UserError(
      `No source of the test defines ${recipe.harness}. Make the test again with "proofscope reproduce".`,
    );

  for (const linked of linker.reached) {
    const { name, definition, contract, entities, unit } = linked;
    const declared = entities.find((one) => one.unit === unit) ?? entities[0];
    if (isStandIn(linked, recipe)) (declared?.unit ?? unit).tail.push(standIn(declared, name, nameOf(linked)));
    if (declared && !linked.isFunction && !isSystems(linked)) setUpVariable(definition ?? declared, linked, recipe);
    if (declared && recipe.addressed.includes(name))
      declared.unit.tail.push(`PROOFSCOPE_AT_START(1, proofscope_register("${name}", (void *)&${nameOf(linked)}))`);
    if (!contract) continue;
    const use = { name, body: definition && nameOf(linked), isEnforced: recipe.enforced.includes(name) };
    contract.unit.tail.push(wrapperOf(contract, use, signatureOf(contract), functions.siteOf(contract)));
  }
  harness.definition.unit.tail.push(
    entryOf(harness.definition, harness.contract ? wrapperName(harness.name) : nameOf(harness)),
  );
  for (const { definition } of linker.reached) {
    if (!definition) continue;
    functions.body(definition, (name) => {
      const linked = linker.meaningOf(definition.unit, name);
      const other =
        linked && Object.hasOwn(recipe.redirected, linked.name) && linker.find(recipe.redirected[linked.name] ?? '');
      return other ? nameOf(other) : linked?.contract && wrapperName(linked.name);
    });
  }
  for (const unit of units) dropTheRest(unit, provided);
}

function entryOf(harness: Entity, name: string): string {
  const { head, parameters }: Signature = signatureOf(harness);
  const settings = parameters.map((one) => `PROOFSCOPE_SET(${one.code}, "${keyOf(harness.name, one.name)}");`);
  const types = harness.unit.declarations.inner().parametersOf(harness);
  // Within a function of the same parameters, each has the type that it has in the harness.
  const zeros = types.map((one) => {
    const [code, own] = [harness.unit.tokens.code(one), one.declarators[0]?.name];
    return /[*[(]/.test(code) ? '0' : `({ ${code} = { 0 }; ${own}; })`;
  });
  const call = `${name}(${parameters.map(({ code }) => code).join(', ')});`;
  return `${head(name)};
static ${head('proofscope_enter')} { ${settings.join(' ')} ${call} }
void proofscope_harness(void) { proofscope_enter(${zeros.join(', ')}); }`;
}

/** A body that gives the recorded results in turn. */
function standIn(declared: Entity | undefined, name: string, native: string): string {
  const { head, parameters, result } = declared ? signatureOf(declared) : implicitSignature;
  const own = functionName({ identifier: name });
  const effects = parameters.map(({ code }, index) => `PROOFSCOPE_CHANGE(${code}, "${argumentKey(own, index)}");`);
  const key = `${own}()`;
  const body =
    result && `${result('proofscope_result')} PROOFSCOPE_SET(proofscope_result, "${key}"); return proofscope_result;`;
  return `${head(native)} { ${effects.join(' ')} ${body ?? ''} }`;
}

/** CBMC takes a variable that no unit defines, and chooses its value. */
function setUpVariable({ unit, name, nameAt, declaration }: Entity, linked: Linked, { statics }: Recipe): void {
  const { tokens } = unit;
  const { output: variable, file } = tokens.at(nameAt);
  if (!linked.definition) {
    const storage = ['__thread', '_Thread_local'].find((word) => specifies(tokens, declaration, word)) ?? '';
    for (const entity of linked.entities) entity.unit.unspecify(entity, /^const$/);
    unit.tail.push(`${storage} __typeof__(${variable}) ${variable};`);
  }
  const key = staticKey(name, unit.isStatic(name) ? file.slice(1, -1) : undefined);
  if (statics.includes(key)) unit.tail.push(`PROOFSCOPE_AT_START(2, PROOFSCOPE_SET(${variable}, "${key}"))`);
}

/** Contracts have been made into code by now. A primitive that the test lacks stops it, if it is ever run. */
function dropTheRest(unit: Unit, provided: ReadonlySet<string>): void {
  const { tokens } = unit;
  for (const entity of [...unit.entities.values()].flat()) {
    for (const clause of entity.clauses) tokens.replace(clause, '');
    if (provided.has(entity.name)) tokens.at(entity.nameAt).output = `unused_${entity.name}`;
  }
  for (const [index, { text }] of tokens.all.entries()) {
    const isPrimitive = /^__CPROVER_(?!file_local_|uninterpreted_)/.test(text) && tokens.text(index + 1) === '(';
    if (isPrimitive && !provided.has(text)) unit.head.add(`#define ${text}(...) PROOFSCOPE_LACKS("${text}")`);
  }
}
