// Also lints npm/. tsc reports undefined names, because it knows Node's globals.
"use strict";

const js = require("@eslint/js");

module.exports = [js.configs.recommended, { languageOptions: { sourceType: "commonjs" }, rules: { "no-undef": "off" } }];
