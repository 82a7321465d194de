/** Joins the texts that are not empty, with a blank line between. */
export const paragraphs = (...texts: string[]) => texts.filter(Boolean).join("\n\n");
