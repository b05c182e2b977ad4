// The buyer's page.

import { read } from "./api.js";
import { catalogSection } from "./catalog.js";
import { purchasesSection } from "./purchases.js";
import { openQuote } from "./quote.js";
import { announce, loader } from "./widgets.js";

/** @param {string} [account] Without one there is only the catalog. */
export function buyerPage(account) {
  const page = loader(async () => {
    await read("market");
    if (!account) return [catalogSection().element];

    const purchases = purchasesSection(account, () => catalog.reload());
    const catalog = catalogSection(account, (listing) =>
      openQuote(account, listing, async (order) => {
        await purchases.follow(order);
        announce(`Order ${order} is funded.`, "purchases");
      }),
    );
    return [catalog.element, purchases.element];
  });
  return page.element;
}
