import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { buildFirmware, loadSelection } from '../../../cli/build-options.js';
import { Conversation } from '../../../cli/connection/conversation.js';
import { listen } from '../../../cli/console/listen.js';
import { runLive } from '../../../cli/console/live-bench.js';
import { launchChromium } from '../../../scripts/chromium.js';
import { scratchFolder } from '../../support/cli.js';
import { EDP, LVDS } from '../../support/sim.js';
import { newBench } from '../live-board.js';
import { eventually, panelctlInBackground } from '../processes.js';

const MARKUP = '<img src=x>';
let browser: Browser;
let page: Page;

beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

/** Runs the command, and opens its page. The test fails if that throws, or asks another host for anything. */
async function open(...args: string[]) {
  const command = panelctlInBackground('ui', ...args);
  await command.shows(/http:\S+\n/);
  const url = /http:\S+/.exec(command.output)![0];
  page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(60_000);
  const trouble: string[] = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => /Content Security/i.test(message.text()) && trouble.push(message.text()));
  page.on('request', (request) => request.url().includes(new URL(url).origin) || trouble.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url);
  return command;
}

const textOf = (selector: string) =>
  page.evaluate((css) => document.querySelector(css)?.textContent, selector);
const shows = (selector: string, text: string | RegExp) =>
  eventually(async () => expect(await textOf(selector)).toMatch(text));
const isIn = (state: string) => shows('#status .pill', new RegExp(`^${state}`));
const marked = () =>
  page.locator('.slider:has(.unsaved)').evaluateAll((rows) => rows.map((row) => row.dataset.name));

/** Every control is worked by keyboard. A key does not wait, as a click would, for its dialog to open. */
const press = (name: string | RegExp) =>
  page
    .locator('button:visible', { hasText: typeof name === 'string' ? new RegExp(`^${name}$`) : name })
    .press('Enter');
const slide = (name: string, key: string) => page.locator(`[type=range][aria-label="${name}"]`).press(key);

async function enter(name: string, value: number) {
  const box = page.locator(`[aria-label^="${name} in"]`);
  await box.fill(String(value));
  await box.press('Enter');
}

function drop(name: string, content: Uint8Array | number) {
  return page.evaluate(
    ([name, content]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(content)], name));
      document.querySelector('#edid')!.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    },
    [name, typeof content === 'number' ? content : [...content]] as const,
  );
}

/** The panel's EDID, with `name` in its last descriptor. */
function namedEdid(name: string) {
  const edid = Buffer.from(EDP.edid);
  edid.write(`\0\0\0\xfc\0${`${name}\n`.padEnd(13)}`, 108, 'latin1');
  edid[127] -= edid.reduce((sum, byte) => sum + byte);
  return edid;
}

test('a simulated board is watched, tuned and mistreated', async () => {
  const command = await open('--sim');
  await isIn('lit');
  await shows('.voltages', /Supply1[12]\.\d\d VLCD_VCC3\.\d\d VBL_PWR1[12]\.\d\d V/);
  await shows('#log', /lit.*power-up.*start: power-on/);
  await shows('#saving', 'Nothing unsaved');

  // Sliders
  await slide('Brightness', 'End');
  await shows('[data-name=Brightness]', 'duty 100 %');
  await slide('Frequency', 'ArrowLeft');
  await shows('#saving', 'Unsaved: brightness, freq');
  expect(await page.inputValue('[aria-label="Frequency in Hz"]')).toBe('800');
  await enter('T8', 1);
  await shows('#message', 'T8 must be 50-');
  await eventually(async () => expect(await page.inputValue('[aria-label="T8 in ms"]')).toBe('50'));
  expect(await page.locator('#delays .slider').count()).toBe(9);
  await shows('[data-name=T10] .note', '0–500');

  // The diagram follows a delay.
  await shows('#cycle svg', /T8\*? 5\d\.\d+ ms/);
  await enter('T8', 120);
  await shows('#cycle svg', /T8\*? 120\.\d+ ms/);
  await shows('#cycle .pill', 'No violation');
  const [report] = await Promise.all([page.waitForEvent('popup'), page.press('text=Full report', 'Enter')]);
  await report.locator('#toolbar').waitFor();
  expect(await report.textContent('#diagram')).toMatch(/120\.\d+ ms/);
  await report.close();
  expect(await marked()).toEqual(['Brightness', 'Frequency', 'T8']);
  await press('Save');
  await shows('#saving', 'Nothing unsaved');
  expect(await marked()).toEqual([]);

  // Switches
  await press('Backlight');
  await isIn('dark');
  await press('Power');
  await isIn('off');
  await press('Power');
  await isIn('lit');

  // EDID
  await shows('#served', /AUO.*Fits G156HAN03\.0.*1920x1080/);
  await drop('huge.bin', 5 << 20);
  await shows('#candidate', 'over the limit of 4 MB');
  await drop('other.bin', LVDS.edid.with(54, 0xff).with(55, 0xff));
  await shows('#candidate', 'checksum');
  await press('Repair it');
  await shows('#candidate', /cannot take 2 modes.*Upload anyway/);
  await drop(`${MARKUP}.txt`, Buffer.from(namedEdid(MARKUP).toString('hex')));
  await shows('#candidate', `${MARKUP}.txt`);
  expect(await textOf('#served')).not.toContain(MARKUP);
  await press('Upload');
  await shows('#served', `Name${MARKUP}`);
  await shows('#edid .heading', 'unsaved');
  expect(await page.locator('img').count()).toBe(0);
  const file = join(scratchFolder(), 'chosen.bin');
  writeFileSync(file, namedEdid('Chosen'));
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press('Choose a file…')]);
  await chooser.setFiles(file);
  await shows('#candidate', 'NameChosen');
  await press('Dismiss');

  // A reset loses what is unsaved, and keeps the rest.
  await press('Reset the board');
  await shows('#saving', 'Nothing unsaved');
  await shows('#served', 'Namenone');
  expect(await page.inputValue('[aria-label="T8 in ms"]')).toBe('120');
  await isIn('lit');

  // The bench
  await press(/source to sleep/);
  await shows('#fault', 'video-lost');
  await isIn('lit');
  await enter('Supply', 24);
  await shows('#fault', /supply-range: the supply is 2\d\.\d V; the panel takes 6-21 V/);
  await enter('Supply', 12);
  // The board names a cause once three faults in a row have come soon after lighting.
  for (let pulls = 0, fault = ''; !fault.includes('Likely cause: a loose cable'); pulls++) {
    expect(pulls).toBeLessThan(4);
    await isIn('lit');
    await press('Pull the cable');
    await shows('#fault', 'unplugged: the panel was unplugged');
    fault = (await textOf('#fault'))!;
    await press('Plug the cable in');
  }

  // Wiring and image
  await shows('#wiring', /GPIO2LCD_VCC_EN.*?18, 19/);
  await page.selectOption('[aria-label=Panel]', LVDS.id);
  await shows('#wiring', /not what is connected.*the panel has no HPD/);
  const [download] = await Promise.all([page.waitForEvent('download'), press('Download the image')]);
  expect(download.suggestedFilename()).toBe('B156HW03-V0-pico.uf2');
  const built = await buildFirmware(await loadSelection({ panel: LVDS.id }));
  expect(readFileSync(await download.path()).equals(built.bytes)).toBe(true);

  // A phone, and the dark
  const colours = () => page.$eval('#status', (card) => getComputedStyle(card).backgroundColor);
  expect(await colours()).toBe('rgb(255, 255, 255)');
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 340, height: 700 });
  expect(await colours()).toBe('rgb(13, 17, 23)');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);

  expect(await command.stop()).toBe(0);
  await shows('#absence', 'has stopped');
});

test('a board on a port has other users, may say anything, and is taken away', async () => {
  const link = runLive(await newBench());
  const other = new Conversation(link);
  const tampered = {
    ...link,
    onData: (listener: (bytes: Uint8Array) => void) =>
      link.onData((bytes) =>
        listener(Buffer.from(bytes.toString().replaceAll('ms power-up', `ms ${MARKUP}`))),
      ),
  };
  let port = await listen(tampered, 0);
  onTestFinished(() => (port.close(), link.close()));
  await other.command('timing T9 77');

  await open('--port', port.url);
  await shows('#saving', 'Unsaved: T9');
  await shows('#log', MARKUP);
  expect(await page.locator('img, #bench').count()).toBe(0);
  await other.command('brightness 12');
  await eventually(async () => expect(await marked()).toEqual(['Brightness', 'T9']));
  expect(await page.inputValue('[aria-label="Brightness in %"]')).toBe('12');

  port.close();
  await shows('#absence', 'not answering');
  expect(await page.isDisabled('[aria-label=Brightness]')).toBe(true);
  await other.command('off');
  await other.command('panel B156HAN04.5');
  port = await listen(tampered, Number(new URL(port.url).port));
  await shows('#power', 'The choice of B156HAN04.5 is not confirmed');
  await shows('#served', 'Fits B156HAN04.5');

  // Enter twice is no confirmation: the focus goes to Cancel.
  const status = async () => JSON.parse((await other.command('status json'))[0]);
  await press('Power');
  await shows('dialog[open]', /Is the connected panel a B156HAN04\.5\?.*can destroy another/);
  await page.keyboard.press('Enter');
  await page.locator('dialog').waitFor({ state: 'detached' });
  expect(await status()).toMatchObject({ mode: 'off', confirmed: false });
  await press('Power');
  await press(/switch on/);
  await isIn('lit');
  expect((await status()).confirmed).toBe(true);
});
