import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import typescript from 'typescript';

/** What each entry point of the built package exports, as its declarations have it. */
export function publicDeclarations() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const names = Object.keys(exports).filter((name) => exports[name].types);
  const program = typescript.createProgram(
    names.map((name) => resolve(exports[name].types)),
    { module: typescript.ModuleKind.NodeNext, types: [], noLib: true },
  );
  const checker = program.getTypeChecker();
  const original = (symbol: typescript.Symbol) =>
    symbol.flags & typescript.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const entries = names.map((name) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(resolve(exports[name].types))!)!;
    const symbols = checker
      .getExportsOfModule(module)
      .map((symbol) => [symbol.name, original(symbol)] as const);
    return { entry: `plumbline${name.slice(1)}`, symbols: new Map(symbols) };
  });
  return { checker, original, entries };
}
