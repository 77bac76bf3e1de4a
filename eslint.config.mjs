import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// What each layer of src/ may import. Nothing in src/ may import Node-RED or nodes/.
const layers = {
  support: [],
  protocol: ['support'],
  fsm: ['support', 'protocol'],
  links: ['support', 'protocol'],
  config: ['support', 'protocol', 'links'],
  client: ['support', 'protocol', 'config', 'links'],
  simulator: ['support', 'protocol', 'config', 'links', 'fsm'],
  library: ['support', 'protocol', 'config', 'links', 'fsm', 'client', 'simulator'],
  cli: ['support', 'protocol', 'config', 'links', 'fsm', 'client', 'simulator'],
};

const importDirection = Object.entries(layers).map(([layer, allowed]) => {
  const forbidden = [...Object.keys(layers), 'nodes'].filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join('|')})(/|$)`, message: `src/${layer} may not depend on that layer.` },
    { regex: '^@?node-red', message: 'src/ knows nothing of Node-RED.' },
  ];
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['dist/', '.demo/', '.cache/'] },
  js.configs.recommended,
  {
    files: ['{src,nodes,scripts,bench}/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: ['tsconfig.json', 'tsconfig.editor.json'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      'no-eval': 'error',
    },
  },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  importDirection,
);
