import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { projectConfigSchema } from '../../core/formats/project-config';
import { root } from '../support/files';

test('the published schema is the one that is enforced (update it with `npx vitest run test/core -u`)', async () => {
  const file = join(root, 'schemas/proofscope.schema.json');
  expect(existsSync(file)).toBe(true);
  await expect(
    `${JSON.stringify(z.toJSONSchema(projectConfigSchema, { target: 'draft-7' }), undefined, 2)}\n`,
  ).toMatchFileSnapshot(file);
});
