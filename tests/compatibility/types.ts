// The members of the library's types, from `deno doc`. A member is named by a way to it from an
// export, such as `Soc.bpmp` or `boot(2).bare`, so that a type that is not exported may be renamed.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";

const isInternal = ({ jsDoc }) =>
  jsDoc?.tags?.some(({ kind }) => kind === "internal") || jsDoc?.doc?.includes("@internal");

/** `entries` holds each entry's URL by its name. */
export function libraryTypes(root, entries) {
  const sources = readdirSync(`${root}lib`, { recursive: true })
    .filter((path) => path.endsWith(".ts")).map((path) => pathToFileURL(`${root}lib/${path}`).href);
  const files = new Set([...Object.values(entries), ...sources]);
  const { nodes } = JSON.parse(
    execFileSync(Deno.execPath(), ["doc", "-q", "--json", "--private", ...files], {
      cwd: root,
      encoding: "utf8",
      maxBuffer: 1 << 28,
    }),
  );

  /** Follows a re-export. */
  function declared(declaration) {
    if (declaration.kind !== "reference") return [declaration];
    const { filename, byteIndex } = declaration.def.target;
    const symbol = nodes[filename]?.symbols.find(({ declarations }) =>
      declarations.some(({ location }) => location.byteIndex === byteIndex)
    );
    return symbol?.declarations.filter((other) => other !== declaration).flatMap(declared) ?? [];
  }

  function lookUp(name, file) {
    const imported = nodes[file]?.imports?.find(({ importedName }) => importedName === name);
    if (imported) return lookUp(imported.originalName, imported.src);
    const symbol = nodes[file]?.symbols?.find((symbol) => symbol.name === name);
    return symbol?.declarations.flatMap(declared) ?? [];
  }

  /** A shape is what has members: a class, an interface, an object type or a signature. */
  function shapesOfDeclaration({ kind, def, location: { filename: file } }, aliases = []) {
    if (kind === "function") return [{ signature: def, file }];
    if (kind === "class" || kind === "interface") return [{ body: def, file }];
    return aliases.includes(def) ? [] : shapesOf(def?.tsType, file, [...aliases, def]);
  }

  /** Lists, promises, unions and the like count as all that they hold. */
  function shapesOf(type, file, aliases = []) {
    const { kind, value } = type ?? {};
    const within = (types) => types.flatMap((inner) => shapesOf(inner, file, aliases));
    if (kind === "typeLiteral") return [{ body: value, file }];
    if (kind === "fnOrConstructor") return [{ signature: value, file }];
    if (["union", "intersection", "tuple"].includes(kind)) return within(value);
    if (kind === "array" || kind === "parenthesized") return within([value]);
    if (kind === "typeOperator" && value.operator === "readonly") return within([value.tsType]);
    if (kind !== "typeRef") return [];
    const { typeName, typeParams = [] } = value;
    if (typeName === "Omit" || typeName === "Pick") {
      const keys = [typeParams[1].value].flat().map((key) => key.string ?? key.value?.string);
      const keeps = (name) => keys.includes(name) === (typeName === "Pick");
      return within([typeParams[0]]).map((shape) => ({ ...shape, keeps }));
    }
    const named = lookUp(typeName, file).flatMap((found) => shapesOfDeclaration(found, aliases));
    return [...named, ...within(typeParams)];
  }

  /** The steps from a shape, as `[step, shapes]`: `.name`, `()` for a result, `(N)` for a parameter. */
  function stepsOf({ body, signature, file, keeps = () => true }, withProtected) {
    if (signature) {
      const parameters = (signature.params ?? []).map((parameter, index) => [
        `(${index + 1})`,
        shapesOf(parameter.tsType ?? parameter.left?.tsType, file),
      ]);
      return [["()", shapesOf(signature.returnType ?? signature.tsType, file)], ...parameters];
    }
    const isPublic = (member) =>
      !member.name.startsWith("#") && member.accessibility !== "private" &&
      (member.accessibility !== "protected" || withProtected) && !isInternal(member);
    const shapesOfMethod = (method) => {
      const signature = method.functionDef ?? method;
      if (method.kind === "getter") return shapesOf(signature.returnType, file);
      return method.kind === "setter" ? [] : [{ signature, file }];
    };
    const constructors = (body.constructors ?? []).filter((it) => it.name && isPublic(it));
    const parameterProperties = (body.constructors ?? []).flatMap(({ params = [] }) => params)
      .filter(({ accessibility, readonly }) => accessibility || readonly)
      .map((parameter) => ({ ...parameter, ...parameter.left }));
    const properties = [...body.properties ?? [], ...parameterProperties].filter(isPublic);
    const step = ({ name, isStatic }) => `.${isStatic ? "static " : ""}${name.replace(".", " ")}`;
    const bases = typeof body.extends === "string"
      ? lookUp(body.extends, file).flatMap((base) => shapesOfDeclaration(base))
      : (body.extends ?? []).flatMap((base) => shapesOf(base, file));
    return [
      ...constructors.map((signature) => [".constructor", [{ signature, file }]]),
      ...properties.map((property) => [step(property), shapesOf(property.tsType, file)]),
      ...(body.methods ?? []).filter(isPublic).map((it) => [step(it), shapesOfMethod(it)]),
      ...bases.flatMap((base) => stepsOf(base, withProtected))
        .filter(([step]) => step !== ".constructor" || !body.constructors?.length),
    ].filter(([step]) => keeps(step.slice(1)));
  }

  const exported = new Map(
    Object.entries(entries).flatMap(([entry, file]) =>
      (nodes[file].symbols ?? [])
        .filter(({ declarations }) => declarations.some((it) => it.declarationKind === "export"))
        .map(({ name }) => [`${entry} ${name}`, lookUp(name, file)])
        .filter(([, declarations]) => !declarations.some(isInternal))
    ).sort(([a], [b]) => a < b ? -1 : 1),
  );
  const shapesOfExport = (name) =>
    (exported.get(name) ?? []).flatMap((it) => shapesOfDeclaration(it));
  // An abstract class is there to be extended, so its protected members count too.
  const steps = (shapes) => shapes.flatMap((shape) => stepsOf(shape, shape.body?.isAbstract));

  return {
    /** The exports that can be used as types. */
    names: [...exported].filter(([, declarations]) =>
      declarations.some(({ kind }) => kind !== "function" && kind !== "variable")
    ).map(([name]) => name),

    /** Every member, by the shortest way to its type. */
    members() {
      const identity = ({ body, signature }) => body ?? signature;
      const queue = [...exported.keys()].map((name) => [name, shapesOfExport(name)]);
      const seen = new Set(queue.flatMap(([, shapes]) => shapes.map(identity)));
      const found = [];
      for (const [path, shapes] of queue) {
        for (const [step, next] of steps(shapes)) {
          if (step.startsWith(".")) found.push(path + step);
          const fresh = next.filter((shape) => !seen.has(identity(shape)));
          for (const shape of fresh) if (!shape.keeps) seen.add(identity(shape));
          if (fresh.length > 0) queue.push([path + step, fresh]);
        }
      }
      return found;
    },

    /** Whether a way still leads to a member, even if it is no longer the shortest. */
    has(path) {
      const [name, ...way] = path.split(/(?=[.(])/);
      let shapes = shapesOfExport(name);
      for (const wanted of way) {
        const matches = steps(shapes).filter(([step]) => step === wanted);
        if (matches.length === 0) return false;
        shapes = matches.flatMap(([, next]) => next);
      }
      return true;
    },
  };
}
