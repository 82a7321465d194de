export interface Request {
  action: "run" | "find";
  code: string;
  /** The exported function to run. If there is none of that name, the first is used. */
  entry: string;
  seed: number | undefined;
}

/** Something to underline in the editor. */
export interface Problem {
  line: number;
  column?: number;
  message: string;
}

export interface Response {
  passed: boolean;
  status: string;
  output: string;
  problems: Problem[];
  /** The functions that the code exports, and the one that ran. */
  entries?: { names: string[]; chosen: string };
  /** From `toHtml`. */
  picture?: string;
}
