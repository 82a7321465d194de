// Structured cloning copies all of the memory behind a view, however little of it the view shows.

/**
 * A view of the same kind, on a copy of just its bytes.
 * @param {ArrayBufferView} view
 * @returns {ArrayBufferView}
 */
export function trim(view) {
  const { buffer, byteOffset, byteLength } = view;
  const Kind = Reflect.get(globalThis, Reflect.get(view, Symbol.toStringTag));
  return new Kind(buffer.slice(byteOffset, byteOffset + byteLength));
}

/**
 * The memory that two of `views` both show. Trimmed, they would no longer see each other's writes.
 * @param {ArrayBufferView[]} views
 */
export function overlapped(views) {
  /** @type {Map<ArrayBufferLike, number>} */
  const ends = new Map();
  /** @type {ArrayBufferLike[]} */
  const buffers = [];
  for (const { buffer, byteOffset, byteLength } of views.sort(
    (a, b) => a.byteOffset - b.byteOffset,
  )) {
    if (byteLength === 0) continue;
    if (byteOffset < (ends.get(buffer) ?? 0)) buffers.push(buffer);
    ends.set(buffer, byteOffset + byteLength);
  }
  return buffers;
}
