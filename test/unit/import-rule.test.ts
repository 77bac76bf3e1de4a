import assert from 'node:assert/strict';
import { join } from 'node:path';
import { ESLint } from 'eslint';

describe('the lint of imports', () => {
  // The project's own configuration, without the rules that need the whole program's types.
  const eslint = new ESLint({
    cwd: join(__dirname, '../..'),
    overrideConfig: { languageOptions: { parserOptions: { project: false } } },
    ruleFilter: ({ ruleId }) => ruleId === 'layout/imports',
  });
  const complaints = async (filePath, code) =>
    (await eslint.lintText(code, { filePath }))[0].messages.map(({ message }) => message).join('\n');

  const refused = [
    ['nodes/kit/runtime/a.ts', "import { a } from '../../get/runtime';", /nodes\/kit may not import nodes\/get/],
    ['nodes/kit/editor/a.ts', "import type { A } from '../../sidebar/api';", /nodes\/kit may not/],
    ['nodes/set/a.ts', "export * from '../get/runtime';", /nodes\/set may not/],
    ['nodes/new/runtime.ts', "await import('../newer/runtime');", /nodes\/new may not/],
    ['nodes/sidebar/a.ts', "type A = import('../fsm/api').A;", /nodes\/sidebar may not/],
    ['nodes/get/runtime.ts', "import a = require('..');", /may not import nodes\/index/],
    ['nodes/new/editor.ts', "import { a } from './runtime';", /Browser code/],
    ['nodes/new/editor/a.ts', "import { a } from '../../kit/runtime/host';", /Browser code/],
    ['nodes/new/editor.ts', "import { a } from 'node:fs';", /Browser code/],
    ['nodes/new/editor.ts', "import { a } from '../../src/client/client';", /Browser code/],
    ['nodes/new/editor.ts', "import { a } from '../../src/config/text-file';", /this loads node:/],
    ['nodes/editor.ts', "import './get/runtime';", /Browser code/],
    ['nodes/new/runtime.ts', "import { a } from '../kit/editor/red';", /Server code/],
    ['nodes/index.ts', "import './fsm/editor';", /Server code/],
    ['src/control/new/a.ts', "import type { A } from '../../../nodes/kit/api';", /src\/control may not/],
    ['src/client/a.ts', "import { a } from '../control/new/a';", /src\/client may not/],
    ['src/new/a.ts', "import type { Node } from 'node-red';", /nothing of Node-RED/],
  ];
  for (const [file, code, reason] of refused)
    it(`refuses in ${file}: ${code}`, async () => assert.match(await complaints(file, code), reason));

  const allowed = [
    ['nodes/index.ts', "import { a } from './new/runtime';"],
    ['nodes/new/runtime.ts', "import { a } from '../kit/runtime/host';"],
    ['nodes/new/editor.ts', "import type { A } from './runtime';"],
    ['nodes/new/editor.ts', "import { a } from '../../src/support/text';"],
    ['src/control/new/a.ts', "import { a } from '../../client/client';"],
    ['src/index.ts', "export * from './library/controller';"],
    ['src/library/a.ts', "import { a } from '../control/new/a';"],
  ];
  for (const [file, code] of allowed)
    it(`allows in ${file}: ${code}`, async () => assert.equal(await complaints(file, code), ''));
});
