/** Runs before each test file: every Eta that the product makes checks its templates' fields, and a miss fails the test. */
import type { EtaConfig } from 'eta';
import { afterAll, afterEach, vi } from 'vitest';
import { checkTemplateFields, takeMissingFields } from './template-fields.ts';

vi.mock('eta', async (importOriginal) => {
  const original = await importOriginal<typeof import('eta')>();
  class Eta extends original.Eta {
    constructor(config?: Partial<EtaConfig>) {
      super(config);
      checkTemplateFields(this);
    }
  }
  return { ...original, Eta };
});

// Throwing from the template is not enough: the error page, the theme's fallback and an activity's retries all catch it.
afterEach(failOnMissingFields);
afterAll(failOnMissingFields);

function failOnMissingFields(): void {
  const errors = takeMissingFields();
  if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join('\n'), { cause: errors[0] });
}
