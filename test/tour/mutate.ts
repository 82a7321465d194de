// Makes the mutants of a solution: copies that each differ from it by one mechanical slip.
import ts from "typescript";
import { CASE_OPTIONS } from "../../exercises/marker/mark.js";

const { SyntaxKind: Kind } = ts;

const OPERATORS = {
  "<": ["<=", ">"],
  ">": [">="],
  "===": ["!=="],
  "||": ["&&"],
  "-": ["+"],
};
const METHODS = { shift: "pop", push: "unshift", send: "trySend", trySend: "send" };

/** What could be written in place of `node`. */
function* slipsAt(node) {
  const { parent } = node;
  const text = (part) => part.getText();
  const isCall = (call, name) => ts.isCallExpression(call) && name.test(text(call.expression));

  if (ts.isAwaitExpression(node)) yield text(node.expression);
  if (ts.isExpressionStatement(node) || ts.isIfStatement(node)) yield ";";
  if (ts.isForOfStatement(node)) yield ";";
  if (ts.isBreakStatement(node)) yield* [";", "continue;", "return;"];
  if (ts.isContinueStatement(node)) yield* [";", "break;"];
  if (ts.isReturnStatement(node)) yield node.expression ? `${text(node.expression)};` : ";";
  if (ts.isTryStatement(node)) yield text(node.tryBlock);
  if (ts.isWhileStatement(node)) yield text(node).replace("while", "if");
  if (node.kind === Kind.TrueKeyword) yield "false";
  if (node.kind === Kind.FalseKeyword) yield "true";
  if (ts.isConditionalExpression(node)) yield* [text(node.whenTrue), text(node.whenFalse)];
  if (ts.isIfStatement(parent) && node === parent.expression) yield* ["true", `!(${text(node)})`];
  // A test of `ok` becomes a test of the value, which may be falsy.
  if (ts.isPropertyAccessExpression(node) && node.name.text === "ok") {
    yield `${text(node.expression)}.value`;
  }
  if (ts.isPropertyAccessExpression(node) && Object.hasOwn(METHODS, node.name.text)) {
    yield `${text(node.expression)}.${METHODS[node.name.text]}`;
  }
  if (ts.isBinaryExpression(node)) {
    const [left, operator, right] = [node.left, node.operatorToken, node.right].map(text);
    for (const other of OPERATORS[operator] ?? []) yield `${left} ${other} ${right}`;
    if (operator === "||") yield* [left, right];
    if (operator === "%") yield* [left, `${left} % 2`];
  }
  if (ts.isNumericLiteral(node)) {
    const isCapacity = ts.isNewExpression(parent);
    const others = isCapacity ? ["0", "1", "2", "100", "Infinity"] : ["0", "1"];
    yield* others.filter((other) => other !== node.text);
  }
  // A select loses a case, or a wait loses its signal.
  if (ts.isObjectLiteralExpression(node) && isCall(parent, /^(select|sleep|isReady)$/)) {
    for (const dropped of node.properties) {
      yield `{ ${node.properties.flatMap((each) => (each === dropped ? [] : text(each))).join(", ")} }`;
    }
  }
  if (isCall(node, /\.withLock$/)) {
    const [lock, work] = [node.expression.expression, node.arguments[0]].map(text);
    yield `(${work})()`;
    yield `${lock}.lock().then(${work})`;
    yield `${lock}.lock().then(${work}).then((value) => (${lock}.unlock(), value))`; // no finally
  }
  if (isCall(node, /\w\.go$/)) yield `require("gochan").go(${text(node.arguments[0])})`;
}

function nodesOf(source) {
  const nodes = [];
  function visit(node) {
    if (ts.isTypeNode(node)) return;
    nodes.push(node);
    ts.forEachChild(node, visit);
  }
  ts.forEachChild(ts.createSourceFile("answer.ts", source, ts.ScriptTarget.Latest, true), visit);
  return nodes;
}

const replaced = (source, node, text) =>
  source.slice(0, node.getStart()) + text + source.slice(node.end);

/** A mutant may loop without awaiting. The terminal's watchdog would say so; here it throws. */
function withLoopsBounded(source) {
  const bodies = nodesOf(source)
    .filter((node) => ts.isIterationStatement(node, false))
    .map((loop) => loop.statement.getStart());
  const guard = `if (++turns > ${CASE_OPTIONS.maxSteps + 1}) throw new Error("an endless loop"); else `;
  for (const at of bodies.sort((a, b) => b - a)) {
    source = source.slice(0, at) + guard + source.slice(at);
  }
  return `${source}\nlet turns = 0;`;
}

/** Each is named by its line, and by the start of what was there and of what is. */
export function mutantsOf(source) {
  const short = (text) => text.replace(/\s+/g, " ").slice(0, 40).trim();
  return nodesOf(source).flatMap((node) =>
    [...slipsAt(node)].map((slip) => ({
      name: `${source.slice(0, node.getStart()).split("\n").length}: ${short(node.getText())} → ${short(slip)}`,
      code: withLoopsBounded(replaced(source, node, slip)),
    })),
  );
}
