export interface ErrorEntry {
  readonly code: number;
  readonly message: string;
  readonly systemMessage?: string | null;
}

/** Thrown by a route to answer with vRA's error envelope. */
export class ApiError extends Error {
  readonly status: number;
  readonly entries: readonly ErrorEntry[];

  constructor(status: number, ...entries: ErrorEntry[]) {
    super(entries.map((entry) => entry.systemMessage ?? entry.message).join(' '));
    this.status = status;
    this.entries = entries;
  }

  get reply(): { status: number; body: unknown } {
    const errors = this.entries.map(({ code, message, systemMessage = message }) => ({
      code,
      source: null,
      message,
      systemMessage,
      moreInfoUrl: null,
    }));
    return { status: this.status, body: { errors } };
  }
}

/** As on the appliance, `message` is generic and the cause is in `systemMessage`. */
export function invalid(cause: string, status = 400): ApiError {
  return new ApiError(status, { code: 10101, message: 'Invalid argument.', systemMessage: cause });
}

export function notFound(noun: string, id: string): ApiError {
  return invalid(`There is no ${noun} with the id ${id}.`, 404);
}

export function missingFields(ids: readonly string[]): ApiError {
  return new ApiError(400, ...ids.map((id) => ({ code: 11001, message: `The required field ${id} has no value.` })));
}

/** For statuses whose real body is unknown; the code repeats the status. */
export function refusal(status: number, message: string): ApiError {
  return new ApiError(status, { code: status, message });
}

export function systemException(cause: string | null = null): ApiError {
  return new ApiError(500, { code: 50505, message: 'System exception.', systemMessage: cause });
}
