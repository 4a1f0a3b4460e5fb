import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SectionSplitter } from '../../core/formats/cbmc-xml/sections';

const text =
  'make\n<cprover><a><goto_trace>one</goto_trace></a><goto_trace>two</goto_trace></cprover>\n<cprover></cprover>';

test('splits the same wherever the chunks end', () => {
  const cuts = fc.uniqueArray(fc.nat(text.length)).map((all) => [0, ...all.sort((a, b) => a - b)]);
  fc.assert(
    fc.property(cuts, (starts) => {
      let seen = '';
      const splitter = new SectionSplitter({
        startDocument: () => (seen += '['),
        endDocument: () => (seen += ']'),
        outside: (xml) => (seen += xml),
        trace: ({ start, end }, ending) => (seen += `${text.slice(start, end)}=${ending}`),
      });
      starts.forEach((start, index) => splitter.write(Buffer.from(text.slice(start, starts[index + 1]))));
      splitter.end();
      expect(seen).toBe(
        '[<cprover><a><goto_trace>one=one</goto_trace></a><goto_trace>two=two</goto_trace></cprover>][<cprover></cprover>]',
      );
    }),
  );
});
