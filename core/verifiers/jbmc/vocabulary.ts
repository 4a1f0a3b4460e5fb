import { flagsFrom, primitivesFrom, type Vocabulary } from '../../model/authoring';
import { engineFlags } from '../cbmc/engine-flags';
import { parseOptions } from '../cbmc/options';
import { nondetOf, primitiveTypes } from './support';

const primitives = primitivesFrom([
  [
    'void CProver.assume(boolean condition)',
    'Drops every execution in which the condition is false here. If it can never hold, all that follows passes unexamined.',
  ],
  ...primitiveTypes.map(
    (type) => [`${type} CProver.${nondetOf(type)}()`, `Any \`${type}\`, chosen anew at each call.`] as const,
  ),
  ['T CProver.nondetWithNull(T sample)', "Any object of the sample's class, or null."],
  ['T CProver.nondetWithoutNull(T sample)', "Any object of the sample's class."],
]);

const flags = flagsFrom(
  [
    ['--classpath PATHS', "More folders and archives, from the project's root."],
    ['--max-nondet-array-length N', 'How long the arrays are that are made up for parameters. The default is 5.'],
    ['--max-nondet-string-length N', 'How long the strings are that are made up for parameters.'],
    ['--java-assume-inputs-non-null', 'Give no parameter null.'],
    ['--java-assume-inputs-interval [LOW:HIGH]', 'Keep the numbers among the inputs in this range.'],
    ['--throw-runtime-exceptions', 'Throw a NullPointerException and its kin, so that a catch can take it.'],
    ['--disable-uncaught-exception-check', 'Let the harness end with an exception.'],
    ['--java-unwind-enum-static', "Unwind the loops of enums' initialisers as far as they go."],
    ['--context-exclude PREFIX', 'Take the methods of this package or class to have no body.'],
  ],
  `assert-no-exceptions-thrown context-include cp gb ignore-manifest-main-class jar java-assume-inputs-integral
  java-cp-include-files java-lift-clinit-calls java-load-class java-max-vla-length java-no-load-class java-threading
  lazy-methods-extra-entry-point list-symbols main-class no-lazy-methods no-refine-strings show-class-hierarchy
  static-values string-input-value string-non-empty symex-driven-lazy-loading throw-assertion-error validate-trace`,
);

export const vocabulary: Vocabulary = {
  title: 'JBMC',
  primitives,
  flags: [...engineFlags, ...flags],
  hasAllFlags: true,
  checkOptions: parseOptions,
  assumptions: /(^|\.)CProver\.assume$/,
  // `assert enabled = true;` is how Java asks whether assertions are on.
  assertions: /(?!)/,
};
