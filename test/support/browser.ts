import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, describe, it, onTestFinished, expect } from 'vitest';

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));

let browser: Promise<Browser> | undefined;

/** Tests that share one headless Chromium. They are skipped, with the reason, where there is none. */
export function describeInBrowser(name: string, tests: () => void): void {
  describe(name, () => {
    if (!executablePath) return void it.skip('needs chromium on the PATH, or its path in CHROMIUM');
    afterAll(async () => {
      await (await browser)?.close();
      browser = undefined;
    });
    tests();
  });
}

/** A page for the running test, which fails if a script in the page throws. */
export async function newPage(viewport = { width: 1280, height: 800 }): Promise<Page> {
  browser ??= chromium.launch({ executablePath, args: ['--disable-quic', '--enable-unsafe-swiftshader'] });
  const page = await (await browser).newPage({ viewport });
  const errors: Error[] = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => errors.push(error));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  return page;
}
