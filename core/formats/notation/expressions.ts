import type { TypeSyntax } from '../../model/type-syntax';
import { scanLiteral } from './literals';
import { Scanner } from './scanner';
import { type Expression, ExpressionError } from '../../model/expression';
import { scanType, startsType } from './type-names';

/** Where CBMC's notation and the C that people write differ. */
export interface Dialect {
  encoding: 'latin1' | 'utf8';
  /** Settles whether `(name)` is a cast. */
  isType(name: string): boolean;
  name(scanner: Scanner): string | undefined;
  /** Reads a form that only this dialect has. `expression` reads what is nested in it. */
  primary?(scanner: Scanner, expression: () => Expression): Expression | undefined;
}

const levels = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >> >>>', '+ -', '* / %'];
const precedence = new Map(levels.flatMap((level, index) => level.split(' ').map((operator) => [operator, index])));
const binaryOperator = /\|\||&&|[=!<>]=(?!>)|<<|>>>?|[|^&<>+*%-]|\/(?!\*)/y;
const sideEffect = /\+\+|--|(?:[-+*/%&|^]|<<|>>)?=(?!=)/y;
const memberName = /[\w$@#\x80-\uffff]+(?:::[\w$@#]+)*/y;

export function parse(text: string, dialect: Dialect): Expression {
  const scanner = new Scanner(text);
  const expression = new Parser(scanner, dialect).expression();
  return scanner.peek() === '' ? expression : scanner.fail('an operator');
}

/** A heap object's label, such as `malloc@list.c:11#2`, is a name too. */
const sourceName = /\w+@[\w.-]+:\d+(?:#\d+)?|(?:::)?[A-Za-z_$\x80-\uffff][\w$\x80-\uffff]*(?:::[\w$]+)*/y;

/** Parses an expression of C that has no side effects. */
export function parseExpression(text: string, isType: (name: string) => boolean): Expression {
  return parse(text, { encoding: 'utf8', isType, name: (scanner) => scanner.match(sourceName)?.[0] });
}

class Parser {
  constructor(
    private readonly scanner: Scanner,
    private readonly dialect: Dialect,
  ) {}

  readonly expression = (): Expression =>
    this.scanner.nested(() => {
      const condition = this.#binary(0);
      if (this.scanner.take('==>')) {
        const left = { kind: 'unary', operator: '!', operand: condition } as const;
        return { kind: 'binary', operator: '||', left, right: this.expression() };
      }
      if (!this.scanner.take('?')) return condition;
      const then = this.expression();
      this.scanner.expect(':');
      return { kind: 'conditional', condition, then, otherwise: this.expression() };
    });

  #binary(lowest: number): Expression {
    let left = this.#unary();
    for (let length = 1; !',})]'.includes(this.scanner.peek()); length++) {
      this.#refuseSideEffect();
      const operator = this.scanner.sees(binaryOperator)?.[0] ?? '';
      const level = precedence.get(operator) ?? -1;
      if (level < lowest) break;
      this.scanner.checkChain(length);
      this.scanner.expect(operator);
      left = { kind: 'binary', operator, left, right: this.scanner.nested(() => this.#binary(level + 1)) };
    }
    return left;
  }

  #refuseSideEffect(): void {
    const operator = this.scanner.sees(sideEffect)?.[0];
    if (operator) throw new ExpressionError(`"${operator}" would change a value, and a trace cannot be changed.`);
  }

  #unary(): Expression {
    const { scanner } = this;
    const special = this.dialect.primary?.(scanner, this.expression);
    if (special) return this.#postfix(special);
    this.#refuseSideEffect();
    const operand = (): Expression => scanner.nested(() => this.#unary());
    const operator = scanner.match(/[-+!~*&]/y)?.[0];
    if (operator) return { kind: 'unary', operator, operand: operand() };
    if (scanner.match(/sizeof\b/y)) {
      const type = this.#parenthesisedType();
      return { kind: 'sizeof', of: type ? { type } : { operand: operand() } };
    }
    const type = this.#parenthesisedType();
    return type ? { kind: 'cast', type, operand: operand() } : this.#postfix(this.#primary());
  }

  #parenthesisedType(): TypeSyntax | undefined {
    const { scanner } = this;
    if (scanner.peek() !== '(') return undefined;
    return scanner.attempt(() => {
      scanner.expect('(');
      const name = scanner.sees(/([A-Za-z_][\w$:]*)\s*(\*+\s*\)|\(\*|&\))?/y);
      if (!startsType(scanner) && !name?.[2] && !(name?.[1] && this.dialect.isType(name[1]))) return undefined;
      const type = scanType(scanner);
      const isIndexing = type.kind === 'array' && this.dialect.encoding === 'latin1';
      return scanner.take(')') && !isIndexing && type.kind !== 'function' ? type : undefined;
    });
  }

  #primary(): Expression {
    const { scanner } = this;
    if (scanner.take('(')) {
      const inner = this.expression();
      scanner.expect(')');
      return inner;
    }
    const literal = scanLiteral(scanner, this.dialect.encoding);
    if (literal) return literal;
    const name = this.dialect.name(scanner) ?? scanner.fail('a value');
    if (!scanner.take('(')) return { kind: 'name', name };
    const args: Expression[] = [];
    while (!scanner.take(')')) {
      if (args.length > 0) scanner.expect(',');
      args.push(this.expression());
    }
    return { kind: 'call', callee: name, args };
  }

  #postfix(start: Expression): Expression {
    const { scanner } = this;
    for (let [base, length] = [start, 1]; ; scanner.checkChain(length++)) {
      const operator = scanner.match(/\.|->|\[/y)?.[0];
      if (!operator) return base;
      if (operator === '[') {
        base = { kind: 'index', base, index: this.expression() };
        scanner.expect(']');
      } else {
        const name = scanner.match(memberName)?.[0] ?? scanner.fail("a member's name");
        base = {
          kind: 'member',
          name,
          base: operator === '.' ? base : { kind: 'unary', operator: '*', operand: base },
        };
      }
    }
  }
}
