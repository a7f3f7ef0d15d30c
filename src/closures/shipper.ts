/*
 * Closure capture and restore.
 *
 * A task runs in another thread or on another machine, so `rdd.map((x) => x * rate)` must bring
 * `rate` along. JavaScript gives us a function's source but not its variables. V8's inspector can
 * read a function's scopes, though, and parsing the source tells which variables it uses.
 *
 *   program                                                      task
 *   function ─► free variables ─► their values ─► Snapshot ─► bytes ─► RestoredSnapshot
 *               (syntax/)         (runtime/)      (capture/)           (restore/)
 *
 * Capture, in the program:
 * 1. `syntax/` parses the source, and lists its free variables and the property paths read from
 *    each.
 * 2. `runtime/` looks those variables up in the function's scopes, through the inspector.
 * 3. `capture/` turns each value into a node of a flat table, and repeats this for what the value
 *    holds, other functions included. Of a plain object that is only read as `config.rate`, just
 *    that property is taken, so a socket in another property does no harm.
 * 4. Some values are named instead of copied: built-ins by their path from `globalThis` or a Node
 *    module, the engine's functions by their name in the task library, and exports of npm packages
 *    by their position in a bundle that `packages/` builds.
 *
 * 5. What cannot be copied is made again from its initializer, and what the program has set on its
 *    packages is set again: see `carrying/`, which reads the program's text through `program/`.
 *
 * Restore, in the task: each function's source is evaluated in a new scope that declares its
 * variables. Objects and functions are created first and filled afterwards, so cycles work.
 *
 * Invariants:
 * - The program's values are copied when `ship` is called. Later changes do not reach the tasks.
 * - Within a snapshot, one object is one node, so identity is preserved. A variable that one
 *   function assigns and another reads stays one variable.
 * - Each task restores its own copies, so it never sees another task's changes to them.
 * - A captured value that cannot be shipped fails in the program, before any task starts, with a
 *   `ClosureError` that names the variable and its line.
 */
import { serialize } from '../data/records/clone.ts';
import { complete } from './capture/completion.ts';
import type { PendingValue } from './capture/graph.ts';
import { type Site, Unshippable } from './capture/reference-path.ts';
import { type CaptureContext, SnapshotBuilder } from './capture/snapshot-builder.ts';
import { Carrier, type CarryingContext } from './carrying/carrier.ts';
import { FileUses } from './carrying/file-uses.ts';
import { importSingletons } from './carrying/package-singletons.ts';
import { Remaker } from './carrying/remaker.ts';
import { ClassRegistry } from './class-registry.ts';
import { FunctionSites } from './function-sites.ts';
import { noteCommonJsModules } from './packages/exports.ts';
import { Packages, type PackageSource } from './packages/packages.ts';
import type { Code } from './program/parsed-script.ts';
import type { Library } from './recipe.ts';
import { whileProgramStands } from './runtime/inspector.ts';
import { digestOf, type Reach } from './snapshot-edges.ts';
import type { NodeRef, Snapshot } from './snapshot.ts';

export interface Shipment {
  readonly bytes: Uint8Array;
  /** The classes that it defines. */
  readonly classIds: readonly number[];
  /** What the bytes hold, for the optimizer to read. */
  readonly snapshot: Snapshot;
  readonly functionRefs: WeakMap<object, NodeRef>;
  /** The initializers of the values that workers make again, by the position of their nodes. */
  readonly initializers: ReadonlyMap<number, Code>;
  /** The files beside the program's source that the functions read, if workers lack them. */
  readonly ownFiles: readonly string[];
  /** The names in `process.env` that the functions spell out, and where. */
  readonly variablesRead: ReadonlyMap<string, Site>;
}

export interface ShipperOptions {
  readonly packages?: PackageSource;
  readonly isRemote?: boolean;
  readonly warn?: CarryingContext['warn'];
}

/** Turns an application's functions into bytes from which a task makes them again. */
export class Shipper implements CaptureContext, CarryingContext {
  readonly classes = new ClassRegistry();
  readonly packages: PackageSource;
  readonly sites = new FunctionSites();
  readonly libraryNames: ReadonlyMap<unknown, string>;
  readonly isRemote: boolean;
  readonly warn: CarryingContext['warn'];
  readonly trials: CarryingContext['trials'] = new Map();
  /** The values of packages that went without being remade, and so need no look at the stack. */
  readonly #shippedBefore = new WeakSet<object>();

  constructor(library: Library, options: ShipperOptions = {}) {
    this.packages = options.packages ?? new Packages();
    this.isRemote = options.isRemote ?? false;
    this.warn = options.warn ?? (() => {});
    this.libraryNames = new Map(Object.entries(library).map(([name, value]) => [value, name]));
  }

  /**
   * Copies the values as they are at the moment of the call.
   * Rejects with a `ClosureError` if something cannot be shipped.
   */
  ship(values: readonly unknown[], carrier = new Carrier(this)): Promise<Shipment> {
    return this.#ship(values, carrier, 'tasks');
  }

  /** For a function that is given to `sc.setup`. */
  shipSetUp(values: readonly unknown[], carrier = new Carrier(this)): Promise<Shipment> {
    return this.#ship(values, carrier, 'set-up');
  }

  shipReplays(values: readonly unknown[], carrier: Carrier): Promise<Shipment> {
    return this.#ship(values, carrier, 'replays');
  }

  /**
   * Tells functions apart by their text and all that they capture, and ships nothing. It gives up
   * on one that reaches a package, or a value that cannot be copied.
   */
  digestOf(fn: object): string | undefined {
    const { libraryNames, packages } = this;
    // Tables of its own, so that the numbers of the application's classes and functions stay as they are.
    const context = {
      libraryNames,
      packages,
      classes: new ClassRegistry(),
      sites: new FunctionSites(),
    };
    const builder = new SnapshotBuilder(context, { notePath() {}, noteFunction() {} });
    try {
      const draft = whileProgramStands(() => builder.draft([fn]));
      if (builder.failures.size > 0 || builder.pending.size > 0) return undefined;
      return digestOf(builder.finish(draft, undefined), draft.roots);
    } catch {
      // The function is not going to be shipped, so whatever it holds must not fail the program.
      return undefined;
    }
  }

  async #ship(
    values: readonly unknown[],
    carrier: Carrier,
    purpose: 'tasks' | 'set-up' | 'replays',
  ): Promise<Shipment> {
    try {
      noteCommonJsModules();
      const fileUses = new FileUses();
      const builder = new SnapshotBuilder(this, {
        notePath: (path) => fileUses.notePath(path),
        noteFunction(source, internals) {
          carrier.moment.noteClosure(internals);
          fileUses.noteFunction(source, internals.position);
        },
      });
      const draft = whileProgramStands(() => builder.draft(values));
      const remaker = new Remaker(builder, carrier, this);
      let reach: Reach | undefined;
      if (builder.failures.size > 0 || builder.pending.size > 0 || purpose !== 'tasks') {
        const isNew = ({ value }: PendingValue): boolean => !this.#shippedBefore.has(value);
        const met = [...builder.pending];
        carrier.hold(builder.failures.size > 0 || met.some(isNew));
        await importSingletons(
          builder,
          this.packages,
          (root) => purpose !== 'tasks' || carrier.isSetUpInWorkers(root),
        );
        reach = await complete(builder, draft, {
          packages: this.packages,
          remaker,
          verifies: purpose !== 'replays',
        });
        if (remaker.remade.size === 0) for (const { value } of met) this.#shippedBefore.add(value);
      }
      const snapshot = builder.finish(draft, reach);
      return {
        bytes: serialize(snapshot),
        classIds: [...snapshot.classes.keys()],
        snapshot,
        functionRefs: builder.functionRefs(),
        initializers: new Map([...remaker.remade].map(([position, { code }]) => [position, code])),
        ownFiles: this.isRemote ? fileUses.paths() : [],
        variablesRead: builder.variablesRead,
      };
    } catch (error) {
      throw error instanceof Unshippable ? await error.explain() : error;
    }
  }
}
