export const harmless = new Map();
