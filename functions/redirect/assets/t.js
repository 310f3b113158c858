// Tributary's tracker. See docs/guides/tracker.md.
(() => {
  const script = /** @type {HTMLScriptElement} */ (document.currentScript);
  const { business, consent, domain } = script.dataset;
  const page = /** @type {any} */ (window);
  const landing = new URL(location.href);
  const labels = location.hostname.split(".");
  const domains = domain ? [domain] : labels.map((_, i) => labels.slice(-1 - i).join("."));

  /** The stored ids, or none if cookies are blocked. @param {string} [write] */
  const cookie = (write) => {
    try {
      if (write) document.cookie = write;
      return document.cookie.match(/(?:^|; )tclid=([\w.-]+)/)?.[1].split(".") ?? [];
    } catch {
      return [];
    }
  };

  let ids = cookie();
  let started = false;
  let cart = "";
  const ours = new Set(ids);

  /** @param {string} url @param {object} body @param {string} type */
  const post = (url, body, type) =>
    fetch(url, { method: "POST", headers: { "Content-Type": type }, body: JSON.stringify(body) });

  const fill = () => {
    const id = ids.at(-1);
    if (!id) return;
    /** The shop's own reference stays. @param {string | null} old */
    const stale = (old) => !old || (old !== id && ours.has(old));
    for (const input of document.querySelectorAll("input")) if (input.name === "tclid") input.value = id;
    for (const link of document.querySelectorAll("a")) {
      if (!/^(buy|book|donate)\.stripe\.com$/.test(link.host)) continue;
      const query = new URLSearchParams(link.search);
      if (!stale(query.get("client_reference_id"))) continue;
      query.set("client_reference_id", id);
      link.search = `${query}`;
    }
    for (const embed of document.querySelectorAll("stripe-pricing-table,stripe-buy-button")) {
      if (stale(embed.getAttribute("client-reference-id"))) embed.setAttribute("client-reference-id", id);
    }
    if (started && page.Shopify && cart !== ids.join()) {
      cart = ids.join();
      const url = `${page.Shopify.routes?.root ?? "/"}cart/update.js`;
      post(url, { attributes: { tclid: cart } }, "application/json").catch(() => {});
    }
  };

  /** @param {string} id @param {number} days 0 drops the id. */
  const keep = (id, days) => {
    ours.add(id);
    // Another tab may have added to the cookie.
    const stored = cookie();
    ids = [...new Set([...(stored.length ? stored : ids), id])].filter((other) => days || other !== id);
    ids.splice(1, ids.length - 5);
    /** @param {string} domain @param {number} age */
    const write = (domain, age) =>
      cookie(`tclid=${ids.join(".")};domain=${domain};path=/;max-age=${age};samesite=lax`).length;
    // Clear it everywhere, then take the widest domain that holds it.
    domains.forEach((domain) => write(domain, 0));
    if (ids.length) domains.some((domain) => write(domain, (days || 30) * 86400));
    fill();
  };

  /** @param {Record<string, string>} body */
  const click = async (body) => {
    const response = await post(new URL("/t/click", script.src).href, { business, ...body }, "text/plain");
    if (response.status === 404 && body.click_id) keep(body.click_id, 0);
    const { data } = await response.json();
    if (data) keep(data.click_id, data.cookie_days);
  };

  const start = () => {
    if (started) return;
    started = true;
    const query = landing.searchParams;
    const id = query.get("tclid") ?? "";
    const code = query.get("via") || query.get("ref");
    if (/^[\w-]{1,120}$/.test(id)) {
      if (!ids.includes(id)) {
        // The visitor may leave before the program's own age is known.
        keep(id, 30);
        click({ click_id: id }).catch(() => {});
      }
    } else if (code) {
      const [landing_page, referrer] = [landing.href, document.referrer].map((url) => url.slice(0, 2048));
      click({ referral_code: code, landing_page, referrer }).catch(() => {});
    }
    fill();
  };

  page.Tributary = { clickId: () => ids.at(-1) ?? null, clickIds: () => [...ids], consent: start };
  new MutationObserver(fill).observe(document, { childList: true, subtree: true, attributeFilter: ["href"] });
  if (consent === "required") fill();
  else start();
})();
