/** How a call to a store can fail. Each message is shown to the owner, and holds no credential or customer's detail. */

export class StoreError extends Error {}

/** No usable answer came, so a write may or may not have been made. It is looked for, and tried again. */
export class StoreOutage extends StoreError {
  override name = 'StoreOutage';
}

/** The store did nothing, and asks for a pause. */
export class StoreThrottled extends StoreError {
  override name = 'StoreThrottled';
  readonly retryAfterMs: number;

  constructor(retryAfterMs = 2000) {
    super('The store asked Waybill to slow down.');
    this.retryAfterMs = retryAfterMs;
  }
}

/** The store did nothing, and will do nothing until the owner changes the credentials or their permissions. */
export class CredentialsRefused extends StoreError {
  override name = 'CredentialsRefused';
}

/** The store did nothing, and would answer this one request in the same way again. */
export class StoreRefusal extends StoreError {
  override name = 'StoreRefusal';
}
