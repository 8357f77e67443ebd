// Paths are from `node/`, where `npm run lint` starts ESLint, since the page is outside this folder.

import js from '@eslint/js';
import globals from 'globals';

const markup = ['html', 'innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({
  property,
  message: 'What comes from the chain must go into the page as text.',
}));

export default [
  { ignores: ['**/vendor/'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['client/**'],
    languageOptions: { globals: { ...globals.browser, d3: 'readonly' } },
    rules: { 'no-restricted-properties': ['error', ...markup] },
  },
  { files: ['tests/**'], languageOptions: { globals: globals.node } },
];
