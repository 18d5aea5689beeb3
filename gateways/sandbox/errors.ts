interface Details {
  type: 'invalid_request_error' | 'card_error' | 'idempotency_error' | 'api_error';
  message: string;
  code?: string | undefined;
  decline_code?: string;
  param?: string | undefined;
  payment_intent?: object;
}

/** An error as Stripe's API words it. */
export class ApiError extends Error {
  readonly status: number;
  readonly details: Details;

  constructor(status: number, details: Details) {
    super(details.message);
    this.status = status;
    this.details = details;
  }
}

/** Refused before any work began, so Stripe stores nothing under the key. */
export class BadParameter extends ApiError {
  constructor(message: string, param: string, code?: string) {
    super(400, { type: 'invalid_request_error', message, param, code });
  }
}

export function invalid(message: string, code?: string, param?: string): ApiError {
  return new ApiError(400, { type: 'invalid_request_error', message, code, param });
}

/** A missing object is a 404 when the address names it, and a 400 when a parameter does. */
export function missing(kind: string, id: string, param?: string): ApiError {
  const message = `No such ${kind}: '${id}'`;
  return new ApiError(param ? 400 : 404, { type: 'invalid_request_error', message, code: 'resource_missing', param });
}
