import { expect } from 'vitest';

/** Runs in the workbench, with the debugger at a failure. */
function measure() {
  const editor = document.querySelector('.editor-instance .monaco-editor');
  const boxOf = (element) => element.getBoundingClientRect();
  const all = (selector) =>
    [...editor.querySelectorAll(selector)].filter((one) => one.checkVisibility({ visibilityProperty: true }));
  const widget = editor.querySelector('.exception-widget');
  const description = widget.querySelector('.description');
  const [box, said, frame] = [widget, description, editor].map(boxOf);
  const lines = all('.view-lines .view-line');

  const longest = lines
    .map((line) => line.querySelector('span span'))
    .sort((a, b) => b.textContent.length - a.textContent.length)[0];
  const letter = boxOf(longest).width / longest.textContent.length;
  const right = Math.min(...all('.minimap, .scrollbar.vertical').map((one) => boxOf(one).left));
  const failing = boxOf(editor.querySelector('.debug-top-stack-frame-line'));
  const drawn = all('.view-line span').flatMap(
    (span) => getComputedStyle(span, '::after').content.match(/^".*\w.*"$/) ?? [],
  );
  return {
    sentence: description.textContent,
    text: [...document.querySelectorAll('.part, .notifications-toasts')].map((part) => part.innerText).join('\n'),
    columns: Math.floor((right - boxOf(lines[0]).left) / letter),
    isWhole:
      said.top >= frame.top &&
      said.bottom <= Math.min(frame.bottom, box.bottom) &&
      description.scrollWidth <= description.clientWidth,
    isAtFailingLine: failing.top >= frame.top && box.top >= failing.bottom && box.top - failing.bottom < failing.height,
    coveredLines: lines.filter((line) => boxOf(line).bottom > box.top && boxOf(line).top < box.bottom).length,
    // The debugger's own inline values are text, and any others would be decorations or a test's message.
    otherInlineTexts: [...drawn, ...all('.test-error-content-widget').map((one) => one.textContent)],
    // The editor draws a lens anew only when it is in sight.
    isAnyLensStale: all('.codelens-decoration').some(
      (lens) => boxOf(lens).top >= frame.top && boxOf(lens).bottom <= frame.bottom && lens.textContent.endsWith('Stop'),
    ),
    mostLenses: Math.max(0, ...all('.codelens-decoration').map((lens) => lens.querySelectorAll('a').length)),
  };
}

const plain = (text) => text.replace(/\p{Cf}/gu, '').replace(/\s+/g, ' ');

/** What the screen must be like after one click on Debug proof. Gives the sentence. */
export async function expectCalmScreen(editor) {
  await editor.page.locator('.exception-widget .description').waitFor();
  const failure = editor.cause.getByRole('treeitem', { selected: true });
  await failure.waitFor();
  const look = async () => {
    const { sentence, text, columns, mostLenses, ...rest } = await editor.page.evaluate(measure);
    const shown = plain(`${text} ${await editor.cause.getByRole('main').innerText()}`);
    const isInSight = (element) => element.getBoundingClientRect().bottom <= innerHeight;
    return {
      ...rest,
      sentences: shown.split(plain(sentence).slice(0, 70)).length - 1,
      hasRoom: columns >= 80 || columns,
      hasOneLensToALine: mostLenses <= 1,
      showsInputs: await editor.cause.getByRole('group', { name: 'Inputs' }).evaluate(isInSight),
      showsFailure: await failure.evaluate(isInSight),
    };
  };
  await expect.poll(look, { timeout: 20_000 }).toEqual({
    sentences: 1,
    isAnyLensStale: false,
    isWhole: true,
    isAtFailingLine: true,
    coveredLines: 0,
    otherInlineTexts: [],
    hasRoom: true,
    hasOneLensToALine: true,
    showsInputs: true,
    showsFailure: true,
  });
  return editor.page.locator('.exception-widget .description').innerText();
}
