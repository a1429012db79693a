// A kind is what a text is written in: a language, or a machine's assembly. The page treats the two alike.

import type { Catalogue } from "../engine/protocol.ts";

type Language = Catalogue["languages"][number];

export interface Kind extends Omit<Language, "name"> {
  /** A language and a machine may have the same name, so this says which it is too. */
  key: string;
  language?: string;
  machine?: string;
}

/** The machine that takes every language. */
const OWN_MACHINE = "vm";

export class Kinds {
  readonly all: Kind[];

  constructor({ languages, machines }: Catalogue) {
    this.all = [
      ...languages.map(({ name, ...rest }) => ({
        ...rest,
        key: `language:${name}`,
        language: name,
        machines: [...new Set([...rest.machines, OWN_MACHINE])],
      })),
      ...machines.map(({ name, title, extension, comment }) => ({
        key: `machine:${name}`,
        machine: name,
        title: title.replace(/^the /, ""),
        extensions: [extension],
        comment,
        machines: [],
        options: [],
      })),
    ];
  }

  find(key: unknown): Kind | undefined {
    return this.all.find((kind) => kind.key === key);
  }

  get(key: string): Kind {
    const kind = this.find(key);
    if (!kind) throw new Error(`this playground has no ${key.replace(":", " ")}`);
    return kind;
  }

  ofLanguage(name: string | undefined): Kind | undefined {
    return this.find(`language:${name ?? ""}`);
  }

  ofMachine(name: string | null | undefined): Kind | undefined {
    return this.find(`machine:${name ?? ""}`);
  }

  /** Several kinds may share an extension; then it is `preferred`, if that is one of them. */
  ofFile(name: string, preferred?: Kind): Kind | undefined {
    const fits = this.all.filter((kind) => kind.extensions.some((own) => name.toLowerCase().endsWith(`.${own}`)));
    return fits.find((kind) => kind === preferred) ?? fits[0];
  }
}
