import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { require } from 'tsx/cjs/api';
import tseslint from 'typescript-eslint';

const { importRule } = require('./scripts/import-rule.ts', import.meta.url);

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
  {
    files: ['{src,nodes}/**/*.ts'],
    plugins: { layout: { rules: { imports: importRule } } },
    rules: { 'layout/imports': 'error' },
  },
);
