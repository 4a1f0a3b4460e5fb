import type { Node } from 'web-tree-sitter';
import { only } from '../../model/collections';
import { children, descendants, field, firstLine, lastLine } from '../parser';
import { attributesOf } from './attributes';
import { targetsOf } from './contracts';

/** What every run of a function comes to, unless it is cut off before. */
export interface Unavoidable {
  /** The lines that begin with an assertion or a cover. */
  assertions: number[];
  /** The lines of statements that run whole. */
  statements: number[];
  /** Whether one of them is `assume(false)`. */
  assumesFalse: boolean;
}

export const nothingUnavoidable: Unavoidable = { assertions: [], statements: [], assumesFalse: false };

const assertion = /^(kani::)?((debug_)?assert(_eq|_ne)?!?|cover!)\s*[([{]/;
const mayLeave = /\breturn\b|\?|\b(exit|abort)\b|^#\[cfg/;
const maySkip = /\b(if|match|while|for|loop|else|async|fn|impl|mod|const)\b|&&|\||!\s*[([{]/;

/** Follows plain calls to the other functions of the file, unless the harness replaces them. */
export function unavoidableIn(fn: Node): Unavoidable {
  const functions = descendants(fn.tree.rootNode, 'function_item');
  const stubbed = targetsOf(attributesOf(fn), /^stub(_verified)?$/);
  const named = (name = ''): Node | undefined =>
    stubbed.includes(name) ? undefined : only(functions.filter((one) => field(one, 'name')?.text === name));
  const found: Unavoidable = { assertions: [], statements: [], assumesFalse: false };
  const entered = new Map([[fn.id, fn]]);
  for (const one of entered.values()) {
    for (const statement of statementsBeforeExit(one)) {
      if (assertion.test(statement.text)) found.assertions.push(firstLine(statement));
      if (maySkip.test(statement.text)) continue;
      for (let line = firstLine(statement); line <= lastLine(statement); line++) found.statements.push(line);
      found.assumesFalse ||= /^(kani::)?assume\(\s*false\s*\)/.test(statement.text);
      for (const call of descendants(statement, 'call_expression')) {
        const callee = named(field(call, 'function')?.text);
        if (callee && !/^[^(]*\basync\b/.test(callee.text)) entered.set(callee.id, callee);
      }
    }
  }
  return found;
}

function statementsBeforeExit(fn: Node): Node[] {
  const statements = children(field(fn, 'body') ?? fn);
  const exit = statements.findIndex(({ text }) => mayLeave.test(text));
  return exit < 0 ? statements : statements.slice(0, exit);
}
