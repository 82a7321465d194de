/* global require, test, expect, document, setTimeout */
/* eslint-disable @typescript-eslint/no-require-imports */
const { findByText } = require("@testing-library/dom");
const { explore, fake } = require("gochan/testing");

test("findByText works under fake timers that are on everywhere", async () => {
  const { runs } = await explore(
    async () => {
      const page = document.createElement("p");
      void fake(() => "hello")().then((text) => setTimeout(() => (page.textContent = text), 200));
      await findByText(page, "hello");
    },
    { runs: 20 },
  );
  expect(runs).toBe(20);
});
