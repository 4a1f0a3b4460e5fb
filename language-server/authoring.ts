import {
  type CompletionItem,
  CompletionItemKind,
  type Hover,
  InsertTextFormat,
  MarkupKind,
  type MarkupContent,
  type Position,
  Range,
  type SignatureHelp,
} from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Flag, Primitive, TextRange, Vocabulary } from '../core/model/authoring';
import { callsIn, codeOf } from '../core/source/calls';
import { optionLinesIn } from '../core/verifiers/comment-options';

const markdown = (value: string): MarkupContent => ({ kind: MarkupKind.Markdown, value });
const usageOf = ({ flag, value }: Flag): string => (value ? `${flag} ${value}` : flag);

/** Hovers, completion and signature help at one place of a document. */
export class Cursor {
  readonly #text: string;
  readonly #offset: number;

  constructor(
    private readonly document: TextDocument,
    position: Position,
    private readonly vocabulary: Vocabulary,
  ) {
    [this.#text, this.#offset] = [document.getText(), document.offsetAt(position)];
  }

  hover(): Hover | null {
    const word = this.#word();
    const name = this.#text.slice(word.start, word.end);
    const { flags, primitives } = this.vocabulary;
    const flag = this.#isInOptions() ? flags.find((one) => one.flag === name && one.help) : undefined;
    const primitive = this.#isInCode(word) ? primitives.find((one) => one.name === name) : undefined;
    const [language, head] = flag ? ['text', usageOf(flag)] : [this.document.languageId, primitive?.signature];
    const help = (flag ?? primitive)?.help;
    return help
      ? { contents: markdown(`\`\`\`${language}\n${head}\n\`\`\`\n${help}`), range: this.#range(word) }
      : null;
  }

  completions(): CompletionItem[] {
    const word = { start: this.#word().start, end: this.#offset };
    const [typed, range] = [this.#text.slice(word.start, word.end), this.#range(word)];
    if (this.#isInOptions())
      return this.vocabulary.flags
        .filter(({ help }) => help && (typed === '' || typed.startsWith('-')))
        .map((one) => ({
          label: one.flag,
          kind: CompletionItemKind.Property,
          detail: usageOf(one),
          documentation: one.help,
          textEdit: { range, newText: one.flag },
        }));
    if (!typed || !this.#isInCode(word)) return [];
    const isInAttribute = /#\[(\s*cfg_attr\s*\([^\]]*,)?\s*$/.test(
      this.#text.slice(Math.max(0, word.start - 200), word.start),
    );
    // Other servers complete the language itself, so only what begins like a primitive is answered.
    const fits = ({ name, kind }: Primitive): boolean =>
      (kind === 'attribute') === isInAttribute && name.startsWith(typed.slice(0, 4));
    return this.vocabulary.primitives.filter(fits).map((one) => ({
      label: one.name,
      kind: one.kind === 'word' ? CompletionItemKind.Keyword : CompletionItemKind.Function,
      detail: one.signature,
      documentation: markdown(one.help),
      insertTextFormat: InsertTextFormat.Snippet,
      textEdit: {
        range,
        newText: one.name + (/^\s*[!(]/.test(this.#text.slice(this.#offset, this.#offset + 9)) ? '' : tailOf(one)),
      },
    }));
  }

  signatureHelp(): SignatureHelp | null {
    const named = (name: string): Primitive | undefined => this.vocabulary.primitives.find((one) => one.name === name);
    const holds = ({ start, end }: TextRange): boolean => start <= this.#offset && this.#offset <= end;
    const call = callsIn(codeOf(this.#text), (name) => !!named(name)).findLast(({ args }) => args.some(holds));
    const primitive = call && named(call.name);
    if (!call || !primitive?.parameters.length) return null;
    const { signature, help, parameters } = primitive;
    let from = signature.indexOf('(');
    const labels = parameters.map((parameter) => {
      from = signature.indexOf(parameter, from) + parameter.length;
      return { label: [from - parameter.length, from] as [number, number] };
    });
    return {
      signatures: [{ label: signature, documentation: markdown(help), parameters: labels }],
      activeSignature: 0,
      activeParameter: Math.min(call.args.findIndex(holds), parameters.length - 1),
    };
  }

  #isInOptions(): boolean {
    return optionLinesIn(this.#text).some(({ start, end }) => start <= this.#offset && this.#offset <= end);
  }

  #isInCode({ start }: TextRange): boolean {
    return codeOf(this.#text)[start] === this.#text[start];
  }

  /** A flag, or a name with its path. */
  #word(): TextRange {
    const part = this.#isInOptions() ? '[\\w-]' : '(?:[\\w.]|:(?=:)|(?<=:):)';
    const before = this.#text.slice(this.#text.lastIndexOf('\n', this.#offset - 1) + 1, this.#offset).slice(-200);
    const left = new RegExp(`${part}*$`).exec(before)?.[0] ?? '';
    const start = this.#offset - left.length;
    const whole = new RegExp(`^${part}*`).exec(this.#text.slice(start, this.#offset + 200))?.[0] ?? '';
    return { start, end: start + whole.replace(/::$/, '').length };
  }

  #range({ start, end }: TextRange): Range {
    return Range.create(this.document.positionAt(start), this.document.positionAt(end));
  }
}

function tailOf({ kind, parameters, signature }: Primitive): string {
  if (!signature.includes('(')) return '';
  return `${kind === 'macro' ? '!' : ''}(${parameters.length > 0 ? '$1' : ''})`;
}
