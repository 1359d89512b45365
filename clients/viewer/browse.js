// Uses a report's page as a person would, and fails if it does not answer as the report says.
//
// The scenario is `demo`, `engine`, or `long`, which repeats the report's frame until it has 300 passes.

const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const { chromium } = require("playwright-core");

const [tilepass, executablePath, work, reportFile, scenario, screenshots] = process.argv.slice(2);
const HOSTILE = `</summary><img src=x onerror="document.title='ran'"><script>document.title='ran'</script>`;

function pageOf(name, report) {
  fs.writeFileSync(`${work}/${name}.json`, JSON.stringify(report));
  const { status } = spawnSync(tilepass, ["report", `${work}/${name}.json`, "--html", `${work}/${name}.html`]);
  assert.ok(status === 0 || status === 1);
  return `file://${work}/${name}.html`;
}

async function open(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  page.on("pageerror", (error) => assert.fail(error));
  page.on("console", (message) => assert.notEqual(message.type(), "error", message.text()));
  page.on("request", (request) => assert.match(request.url(), /^(file|data):/));
  await page.goto(url);
  return page;
}

async function photograph(page, name, options = {}) {
  if (screenshots) await page.screenshot({ path: `${screenshots}/${scenario}-${name}.png`, ...options });
}

async function checkFilters(page, findings) {
  const expectShown = async (wanted) => assert.equal(await page.locator(".finding:visible").count(), wanted.length);
  const { kind, resource } = findings[0];
  await expectShown(findings);
  await page.uncheck("[value=advice]");
  await expectShown(findings.filter((finding) => finding.severity !== "advice"));
  await page.check("[value=advice]");
  await page.selectOption("[name=kind]", kind);
  await expectShown(findings.filter((finding) => finding.kind === kind));
  await page.selectOption("[name=kind]", "");
  await page.selectOption("[name=resource]", resource);
  await expectShown(findings.filter((one) => [one, ...(one.others ?? [])].some((own) => own.resource === resource)));
  await page.selectOption("[name=resource]", "");
  await page.fill("[name=search]", "WASTED overwrites");
  await expectShown(findings.filter(({ message }) => /wasted.*overwrites/s.test(message)));
  await page.fill("[name=search]", "has not been initialised");
  await expectShown(findings.filter(({ id }) => id === 1422));
  await page.fill("[name=search]", "");
}

/** By keyboard alone. Returns the step that the finding's link leads to. */
async function followFinding(page, url, finding) {
  await page.goto(`${url}#finding-${finding.fingerprint}`);
  const link = page.locator(`#finding-${finding.fingerprint}`).getByRole("link", { name: "Show in the frame" });
  for (let presses = 0; !(await link.evaluate((own) => own === document.activeElement)); presses++) {
    assert.ok(presses < 10, "Tab does not reach the link");
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  const step = page.locator(".step:target");
  await step.waitFor();
  assert.ok((await step.boundingBox()).y < 800);
  assert.ok(await step.locator(`a[href="#finding-${finding.fingerprint}"]`).isVisible());
  return step;
}

/** Opens a picture, and returns a function that gives the line for the texel in a column and a row of it. */
async function inspect(page, picture) {
  await picture.press("Enter");
  await page.locator(".viewport:focus").waitFor();
  const [width, stride] = await picture.evaluate(({ dataset }) => [dataset.width, dataset.stride].map(Number));
  return async (column, row) => {
    const zoom = (await page.locator("canvas").boundingBox()).width / Math.ceil(width / stride);
    await page.hover("canvas", { position: { x: column * zoom + zoom / 2, y: row * zoom + zoom / 2 } });
    return page.textContent("#texel");
  };
}

async function checkDemo(page, step) {
  assert.match(await step.textContent(), /Glows/);
  const texelAt = await inspect(page, step.locator(".picture").first());
  // The sky was never drawn, and the floor was.
  assert.match(await texelAt(2, 2), /^\(6, 6\) .* undefined$/);
  assert.match(await texelAt(213, 235), /^\(639, 705\) {2}R \d.* defined$/);
  await page.keyboard.press("ArrowLeft");
  assert.match(await page.textContent("#texel"), /^\(636, 705\)/);
  const before = (await page.locator("canvas").boundingBox()).width;
  await page.keyboard.press("+");
  assert.equal((await page.locator("canvas").boundingBox()).width, 2 * before);
  await page.keyboard.press("-");
  await photograph(page, "texel");
  const floor = () => page.$eval("canvas", (own) => [...own.getContext("2d").getImageData(213, 235, 1, 1).data]);
  const [, green] = await floor();
  await page.selectOption("[name=channel]", "G");
  assert.deepEqual(await floor(), [green, green, green, 255]);
  await page.keyboard.press("Escape");

  await page.getByRole("link", { name: "Show in the graph" }).first().click();
  const lit = await page.locator(".graph a.lit title").allTextContents();
  assert.deepEqual(lit, ["pass 2: Scene", "pass 3: Glows", "pass 4: Vignette", "CopyTextureRegion"]);
}

/** The frame's picture must have the bytes that the engine read back, which are beside the report. */
async function checkEngine(page, step, { width, height }) {
  const texelOfStep = await inspect(page, step.locator(".picture").first());
  assert.match(await texelOfStep(0, 0), /^\(0, 0\) {2}R .*defined/);
  await photograph(page, "texel");
  await page.keyboard.press("Escape");
  const texelAt = await inspect(page, page.locator("#summary .picture"));
  const [x, y] = [width >> 1, height >> 1];
  const frame = fs.readFileSync(reportFile.replace(/json$/, "rgba")).subarray(-4 * width * height);
  const shown = [...(await texelAt(x, y)).matchAll(/ \((\d+)\)/g)].map(([, byte]) => Number(byte));
  assert.deepEqual(shown, [...frame.subarray(4 * (y * width + x)).subarray(0, 4)]);
  await page.keyboard.press("Escape");
  await page.getByRole("link", { name: "Show in the graph" }).first().click();
  assert.ok((await page.locator(".graph circle.lit").count()) > 0);
}

async function checkHostileNames(browser, report) {
  const named = ["name", "resource", "markers", "title", "part", "message", "program", "format", "function", "file"];
  const hostile = JSON.parse(JSON.stringify(report), (key, value) =>
    named.includes(key) && typeof value === "string" ? HOSTILE : value,
  );
  const [plain, page] = [await open(browser, pageOf("plain", report)), await open(browser, pageOf("hostile", hostile))];
  await page.selectOption("[name=resource]", HOSTILE);
  assert.ok((await page.locator(".finding:visible summary").first().textContent()).includes(HOSTILE));
  await inspect(page, page.locator("#summary .picture"));
  assert.ok((await page.textContent("#inspector-name")).startsWith(HOSTILE));
  for (const tag of ["img", "script"]) assert.equal(await page.locator(tag).count(), await plain.locator(tag).count());
  assert.equal(await page.title(), `tilepass: ${HOSTILE}`);
}

async function checkWithoutScripts(browser, url, finding) {
  const page = await open(browser, url, { javaScriptEnabled: false, colorScheme: "dark" });
  assert.ok(await page.locator("#summary img").isVisible());
  assert.ok(await page.locator(`#finding-${finding.fingerprint} > summary`).isVisible());
  assert.ok(await page.locator(".graph circle").first().isVisible());
  assert.equal(await page.locator(".controls:visible").count(), 0);
  await photograph(page, "dark", { fullPage: true });
}

/** It only measures. */
async function timeLongFrame(browser, report) {
  const { steps } = report.capture;
  const passes = () => steps.filter((step) => step.kind !== "call").length;
  for (let index = 0; passes() < 300; index++) steps.push(steps[index]);
  const url = pageOf("long", report);
  const page = await open(browser, "about:blank");
  const started = performance.now();
  await page.goto(url);
  await page.locator("#filters:visible, #findings > p").waitFor();
  await page.evaluate(() => new Promise(requestAnimationFrame));
  const megabytes = fs.statSync(`${work}/long.html`).size / 1e6;
  console.log(`${passes()} passes, ${megabytes.toFixed(1)} MB: ${Math.round(performance.now() - started)} ms`);
  await photograph(page, "page", { fullPage: true });
}

async function browse(browser, report) {
  if (scenario === "long") return timeLongFrame(browser, report);
  const url = pageOf("report", report);
  const page = await open(browser, url);
  await photograph(page, "top");
  await checkFilters(page, report.findings);
  const isInFrame = ({ place }) => report.capture.steps.some((step) => step.fingerprint === place?.step);
  const finding = report.findings.find(isInFrame);
  const step = await followFinding(page, url, finding);
  await photograph(page, "frame");
  await (scenario === "demo" ? checkDemo(page, step) : checkEngine(page, step, report.capture.picture));
  await photograph(page, "graph");
  await photograph(page, "page", { fullPage: true });
  await checkHostileNames(browser, report);
  await checkWithoutScripts(browser, url, finding);
}

chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] }).then(async (browser) => {
  await browse(browser, JSON.parse(fs.readFileSync(reportFile, "utf8"))).finally(() => browser.close());
  console.log(`the page of the ${scenario} report works`);
});
