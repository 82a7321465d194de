const PATIENCE_MS = 2000;

/**
 * Waits for the last commands of a shutdown, but not for a Redis that is down: every two seconds it
 * asks whether there is still hope. Never rejects.
 */
export function drain(commands: Promise<unknown>, hopeful: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    const timer = setInterval(() => hopeful() || done(), PATIENCE_MS);
    const done = () => resolve(clearInterval(timer));
    commands.then(done, done);
  });
}
