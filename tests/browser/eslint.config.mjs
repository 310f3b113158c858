// Paths are from the repository's root, where the lint script runs.
import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["functions/*/assets/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  // Tests pass functions to the browser, so they use both sets of globals.
  { files: ["tests/browser/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { ignores: ["tests/client/schema.d.ts"] },
  // The client's types are what is under test, so nothing may overrule them: no `any`, `!` or cast.
  ...typescript.configs.strict.map((config) => ({ ...config, files: ["tests/client/*.mts"] })),
  {
    files: ["tests/client/*.mts"],
    rules: { "@typescript-eslint/consistent-type-assertions": ["error", { assertionStyle: "never" }] },
  },
];
