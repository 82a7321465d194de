/**
 * The run stopped because its context was cancelled. `cause` is the context's.
 *
 * @group Worker pools
 */
export class ContextCancelError extends Error {
  override readonly name = "ContextCancelError";

  constructor(cause?: unknown) {
    super("context cancellation", { cause });
  }
}

/**
 * The run stopped because its `cancel` was called.
 *
 * @group Worker pools
 */
export class UserCancelError extends Error {
  override readonly name = "UserCancelError";

  constructor() {
    super("user cancellation");
  }
}

/**
 * `Splitter.do` found no room, and did not take the job.
 *
 * @group Worker pools
 */
export class JobChannelFullError extends Error {
  override readonly name = "JobChannelFullError";

  constructor() {
    super("job channel is full: try again later, or await submit()");
  }
}
