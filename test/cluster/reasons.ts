import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { repositoryRoot } from './harness/index.js';

/**
 * Each `health/reason` that the operator's source can give, as the compiler sees it: every object literal that has
 * both fields. A reason that may be any text shows as `string`.
 */
export function reasonsInSource() {
  const folder = join(repositoryRoot, 'src/operator');
  const files = readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name));
  const program = ts.createProgram(files, {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
  });
  const checker = program.getTypeChecker();
  const found = [];

  function wordsOf(literal, field) {
    const property = literal.properties.find(({ name }) => name?.getText() === field);
    if (!property) return [];
    const type = ts.isShorthandPropertyAssignment(property)
      ? checker.getTypeOfSymbol(checker.getShorthandAssignmentValueSymbol(property))
      : checker.getTypeAtLocation(property.initializer);
    return (type.isUnion() ? type.types : [type]).map((each) => each.value ?? checker.typeToString(each));
  }
  function visit(node) {
    if (ts.isObjectLiteralExpression(node))
      for (const health of wordsOf(node, 'health'))
        found.push(...wordsOf(node, 'reason').map((reason) => `${health}/${reason}`));
    ts.forEachChild(node, visit);
  }
  for (const file of files) visit(program.getSourceFile(file));
  return found;
}
