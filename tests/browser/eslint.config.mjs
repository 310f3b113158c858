// Paths are from the repository's root, where the lint script runs.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["functions/*/assets/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  // Tests pass functions to the browser, so they use both sets of globals.
  { files: ["tests/browser/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
