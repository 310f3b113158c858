// What must hold on every page: no serious barrier to access, and no sideways scrolling on a phone.
import axe from "axe-core";
import { PHONE } from "./support.mjs";

/** The API reference has over a hundred of one make, which would take axe most of a minute. */
const FOLDS_FOR_AXE = 8;

async function barriers(page) {
  // Evaluated rather than added as a script, so that the page's own policy stays in force.
  await page.evaluate(axe.source);
  return page.evaluate(async () => {
    const { violations } = await window.axe.run({ preload: false, resultTypes: ["violations"] });
    return violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .map(({ id, nodes }) => `${id} (${nodes.length}): ${nodes[0].html} ${nodes[0].failureSummary}`);
  });
}

async function overflow(page) {
  const width = await page.evaluate(() => document.documentElement.scrollWidth);
  const scrolling = await page
    .locator(".scroll, nav")
    .evaluateAll((boxes) =>
      boxes
        .filter((box) => box.scrollWidth > box.clientWidth + 1)
        .map((box) => box.ariaLabel ?? box.className),
    );
  return [
    ...(width > PHONE.width ? [`It is ${width} px wide on a screen of ${PHONE.width}.`] : []),
    ...scrolling.map((name) => `“${name}” needs a sideways scroll.`),
  ];
}

const unfold = (page, most) =>
  page
    .locator("details")
    .evaluateAll((folds, most) => folds.forEach((fold, index) => (fold.open = index < most)), most);

/** The page's faults in sentences, with what is folded away opened. Axe sees it at the size it has. */
export async function faults(page) {
  await unfold(page, FOLDS_FOR_AXE);
  const [found, size] = [await barriers(page), page.viewportSize()];
  await page.setViewportSize(PHONE);
  await unfold(page, Infinity);
  found.push(...(await overflow(page)));
  await page.setViewportSize(size);
  return found;
}
