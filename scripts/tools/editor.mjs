import { basename } from 'node:path';

/** @typedef {import('playwright-core').Page} Page */

const primary = 'ControlOrMeta';
const tidy = (/** @type {string} */ text) =>
  text
    .replace(/[\p{Cf}\p{Co}]/gu, '')
    .replace(/\s+/g, ' ')
    .trim();

/** @param {(limit: { timeout: number }) => Promise<void>} attempt */
async function insist(attempt) {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt({ timeout: 10_000 });
    } catch (error) {
      if (tries === 7) throw error;
    }
  }
}

/** What a user does in the workbench and sees in it. */
export class Editor {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
  }

  /** @param {string} title as the command palette shows it */
  async command(title) {
    await this.#pick('F1', `>${title}`, title);
  }

  /** @param {string} path or the end of one */
  async open(path) {
    await this.#pick(`${primary}+P`, path, basename(path));
    await this.page.locator('.tab.active', { hasText: basename(path) }).waitFor();
  }

  /** @param {number} line */
  async goToLine(line) {
    await this.#pick(`${primary}+P`, `:${line}`, `Go to line ${line}`);
  }

  /**
   * The picker closes when anything else takes the focus, and is then opened again.
   * @param {string} key that opens it
   * @param {string} typed
   * @param {string} shown
   */
  async #pick(key, typed, shown) {
    const row = this.page.locator('.quick-input-list .monaco-list-row', { hasText: shown }).first();
    let tries = 0;
    await insist(async (limit) => {
      // A palette that is opened over another picker lacks the commands that need the editor, and keeps its list.
      const picker = this.page.locator('.quick-input-widget');
      if (tries++ > 0 && (await picker.isVisible())) await this.page.keyboard.press('Escape');
      await this.page.keyboard.press(key);
      await this.page.locator('.quick-input-box input').fill(typed, limit);
      await row.click(limit);
    });
  }

  /** @param {string | RegExp} text */
  waitForLens(text) {
    return this.page.locator('.codelens-decoration:visible', { hasText: text }).first().waitFor();
  }

  /**
   * An editor that loses the focus drops its pending request for lenses, and shows remembered ones,
   * which are not links, until it gets the focus back.
   * @param {string | RegExp} text
   * @param {number} [index] among the lenses with that text; negative from the end
   */
  async clickLens(text, index = 0) {
    await this.waitForLens(text);
    await this.command('View: Focus Active Editor Group');
    await this.page.locator('.codelens-decoration a:visible', { hasText: text }).nth(index).click();
  }

  /**
   * Picks one of the actions of a harness.
   * @param {string} title
   * @param {number} line of the harness
   */
  async act(title, line) {
    await this.goToLine(line);
    await this.command('Proofscope: Show Actions of Proof');
    await this.page.locator('.quick-input-title:visible').waitFor();
    await this.row(title, '.quick-input-list').click();
  }

  /** The extension's commands that the palette offers, in the order of the alphabet. */
  async palette() {
    await this.page.keyboard.press('F1');
    await this.page.locator('.quick-input-box input').fill('>Proofscope: ');
    await this.row('Proofscope: ', '.quick-input-list').waitFor();
    // Only the rows in sight exist.
    const seen = new Set();
    const last = this.page.locator('.quick-input-list .monaco-list-row[data-last-element=true]');
    for (let isAtEnd = false; !isAtEnd;) {
      isAtEnd = (await last.count()) > 0;
      for (const row of await this.rows('.quick-input-list')) seen.add(/^Proofscope: ([^|]*[^| ])/.exec(row)?.[1]);
      if (!isAtEnd) await this.page.keyboard.press('PageDown');
    }
    await this.page.keyboard.press('Escape');
    return [...seen].filter(Boolean).sort();
  }

  /** The lenses of the open file from top to bottom, a string per line of them. */
  async lenses() {
    const found = await this.page.locator('.codelens-decoration').evaluateAll((all) =>
      all.map((lens) => ({
        top: lens.getBoundingClientRect().top,
        text: lens.textContent ?? '',
        shown: lens.offsetParent !== null,
      })),
    );
    return found
      .filter(({ shown }) => shown)
      .sort((a, b) => a.top - b.top)
      .map(({ text }) => tidy(text));
  }

  /**
   * Clicks until that has its effect. VS Code drops a click while it draws a tree again.
   * @param {() => Promise<unknown>} click
   * @param {import('playwright-core').Locator} effect
   */
  async clickUntil(click, effect) {
    await insist(async (limit) => {
      await click();
      await effect.waitFor(limit);
    });
  }

  /**
   * Clicks a failure in the Proofs view, which makes way for the debugger's before the session starts.
   * @param {string} text of its row
   */
  async debugRow(text) {
    const row = this.row(text);
    await row.waitFor();
    await this.clickUntil(async () => (await row.isVisible()) && row.click(), this.page.locator('.debug-toolbar'));
  }

  /**
   * Opens the first closed row of the side bar until another one shows.
   * @param {string} text of that
   */
  async unfoldTo(text) {
    const closed = this.page.locator('.sidebar .monaco-list-row[aria-expanded=false] .monaco-tl-twistie').first();
    await this.clickUntil(async () => (await this.row(text).isVisible()) || closed.click(), this.row(text));
  }

  /**
   * Opens the quick fixes at the cursor. VS Code drops the request if it comes just after the cursor has moved.
   * @param {string} title of one that has to be among them
   */
  async offerFix(title) {
    await this.clickUntil(() => this.command('Quick Fix...'), this.row(title, '.action-widget'));
  }

  /** @param {string} name of an icon in the activity bar */
  async showView(name) {
    const tab = this.page.locator('.activitybar .action-item', { has: this.page.locator(`a[aria-label^="${name}"]`) });
    if ((await tab.getAttribute('aria-selected')) !== 'true') await tab.click();
  }

  /**
   * @param {string | RegExp} text
   * @param {string} [within]
   */
  row(text, within = '.sidebar') {
    return this.page.locator(`${within} .monaco-list-row`, { hasText: text }).first();
  }

  /**
   * The rows of a tree in order, indented by their depth.
   * @param {string} [within]
   */
  async rows(within = '.sidebar') {
    const found = await this.page
      .locator(`${within} .monaco-list-row:not(.monaco-tree-sticky-row)`)
      .evaluateAll((all) =>
        all.map((row) => ({
          index: Number(row.dataset.index),
          level: Number(row.ariaLevel ?? 1),
          text:
            [...row.querySelectorAll('.label-name, .label-description')].map((part) => part.textContent).join('  ') ||
            row.innerText,
        })),
      );
    return found
      .sort((a, b) => a.index - b.index)
      .map(({ level, text }) => '  '.repeat(level - 1) + text.split('  ').map(tidy).filter(Boolean).join(' | '));
  }

  /** The text of the line that the debugger is stopped at. */
  async stoppedAt() {
    const [marker] = await this.page
      .locator('.debug-top-stack-frame-line')
      .evaluateAll((all) => all.map((line) => line.getBoundingClientRect().top));
    const lines = await this.page
      .locator('.editor-instance .view-line')
      .evaluateAll((all) =>
        all.map((line) => ({ top: line.getBoundingClientRect().top, text: line.textContent ?? '' })),
      );
    return tidy(lines.find(({ top }) => Math.abs(top - (marker ?? -9)) < 2)?.text ?? '');
  }

  /** @param {string} label of a button in the debug toolbar */
  async press(label) {
    await this.page
      .locator('.debug-toolbar')
      .getByLabel(new RegExp(`^${label}( \\(|$)`))
      .first()
      .click();
  }

  /** The page that is in sight among the editors. */
  get webview() {
    return this.#pageIn('[data-parent-flow-to-element-id]');
  }

  /** The page of the inputs and the cause. */
  get cause() {
    return this.#pageIn(':not([data-parent-flow-to-element-id])');
  }

  /** @param {string} holder the element around it, which names its editor if it has one */
  #pageIn(holder) {
    const frame = this.page.locator(`${holder} > iframe.webview.ready:visible`);
    return frame.contentFrame().locator('#active-frame').contentFrame();
  }

  /** @param {string} text on the line to point at */
  async hoverOver(text) {
    await this.page.locator('.editor-instance .view-line span span', { hasText: text }).first().hover();
    return tidy((await this.page.locator('.monaco-hover:visible').allInnerTexts()).join(' '));
  }

  /**
   * Set Value, in the debugger's scope of inputs.
   * @param {string} name
   * @param {string} value
   */
  async setInput(name, value) {
    const row = this.page.locator('.debug-variables .monaco-list-row', { hasText: `${name} =` }).first();
    await this.row('Locals', '.debug-variables').click();
    await row.waitFor({ state: 'hidden' });
    await this.row('Inputs', '.debug-variables').click();
    await this.chooseFromMenu(row, 'Set Value');
    await this.page.locator('.debug-variables input').fill(value);
    await this.page.keyboard.press('Enter');
  }

  async stopDebugging() {
    await this.press('Stop');
    await this.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  }

  async notifications() {
    return (await this.page.locator('.notification-list-item-message').allInnerTexts()).map(tidy);
  }

  /**
   * @param {import('playwright-core').Locator} row
   * @param {string} title of an item in its context menu
   */
  async chooseFromMenu(row, title) {
    await insist(async (limit) => {
      await row.click({ button: 'right', ...limit });
      await this.page.getByRole('menuitem', { name: title }).hover(limit);
    });
    // A menu ignores the mouse for a moment after it opens, but not the keyboard.
    await this.page.keyboard.press('Enter');
  }

  /**
   * The visible text of an editor.
   * @param {string} [within]
   */
  async text(within = '.editor-instance') {
    return tidy((await this.page.locator(`${within} .view-lines`).allInnerTexts()).join(' '));
  }
}
