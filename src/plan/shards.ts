import TinyQueue from 'tinyqueue';
import { compareText } from '../common/text.js';

/** Milliseconds by case id. */
export interface Timings {
  /** What the case took itself. */
  readonly cases: ReadonlyMap<string, number>;
  /** What the build that it shares took. */
  readonly builds: ReadonlyMap<string, number>;
}

export interface ShardItem {
  readonly id: string;
  /** The ids that it must stay with. */
  readonly ties: readonly string[];
  readonly estimateMs: number;
  /** Items with one key stay together and pay for the build once. Keys differ between checkouts. */
  readonly sharedBuild?: { readonly key: string; readonly estimateMs: number };
}

/** Cases that cannot be parted. */
interface Group {
  readonly ids: string[];
  /** The least of the ids, which orders groups of equal cost. */
  name: string;
  cost: number;
}

/** The ids on one shard. Each group, longest first, goes to the shard that has the least work so far. */
export function casesOfShard(
  items: readonly ShardItem[],
  shard: { readonly index: number; readonly total: number },
  timings?: Timings,
): Set<string> {
  const groups = groupItems(items, timings).sort((a, b) => b.cost - a.cost || compareText(a.name, b.name));
  const length = Math.min(shard.total, groups.length);
  const empty = Array.from({ length }, (_, place) => ({ index: place + 1, load: 0 }));
  const lightestFirst = new TinyQueue(empty, (a, b) => a.load - b.load || a.index - b.index);
  const chosen = new Set<string>();
  for (const { ids, cost } of groups) {
    const { index, load } = lightestFirst.pop()!;
    lightestFirst.push({ index, load: load + cost });
    if (index === shard.index) for (const id of ids) chosen.add(id);
  }
  return chosen;
}

function groupItems(items: readonly ShardItem[], timings: Timings = { cases: new Map(), builds: new Map() }): Group[] {
  const sharers = new Map<string, [ShardItem, ...ShardItem[]]>();
  const sets = new DisjointSets();
  for (const item of items) {
    for (const tie of item.ties) sets.join(item.id, tie);
    if (!item.sharedBuild) continue;
    const others = sharers.get(item.sharedBuild.key);
    if (others) {
      sets.join(item.id, others[0].id);
      others.push(item);
    } else {
      sharers.set(item.sharedBuild.key, [item]);
    }
  }

  const groups = new Map<string, Group>();
  const groupOf = (id: string): Group => {
    const leader = sets.leaderOf(id);
    const group = groups.get(leader) ?? { ids: [], name: id, cost: 0 };
    groups.set(leader, group);
    return group;
  };
  // Costs are whole, so that no sum depends on its order, and a case is never free, so that instant ones spread out.
  const averageCase = average(timings.cases);
  for (const { id, estimateMs } of items) {
    const group = groupOf(id);
    group.ids.push(id);
    group.cost += Math.max(1, Math.round(timings.cases.get(id) ?? averageCase ?? estimateMs));
    if (id < group.name) group.name = id;
  }
  const averageBuild = average(timings.builds);
  for (const cases of sharers.values())
    groupOf(cases[0].id).cost += Math.round(costOfBuild(cases, timings, averageBuild));
  return [...groups.values()];
}

function costOfBuild(sharers: readonly ShardItem[], timings: Timings, averageBuild: number | undefined): number {
  // A case that was timed with no build beside it built for itself, so its own time covers the build.
  const isTimed = sharers.some(({ id }) => timings.cases.has(id) || timings.builds.has(id));
  const costTo = ({ id, sharedBuild }: ShardItem): number | undefined =>
    isTimed ? timings.builds.get(id) : (averageBuild ?? sharedBuild?.estimateMs);
  return sharers.reduce((most, item) => Math.max(most, costTo(item) ?? 0), 0);
}

function average(times: ReadonlyMap<string, number>): number | undefined {
  let sum = 0;
  for (const ms of times.values()) sum += Math.round(ms);
  return times.size === 0 ? undefined : sum / times.size;
}

class DisjointSets {
  private readonly parents = new Map<string, string>();

  join(a: string, b: string): void {
    const [first, second] = [this.leaderOf(a), this.leaderOf(b)];
    if (first !== second) this.parents.set(first, second);
  }

  /** Halves the path as it goes, so that a long chain of needs stays cheap. */
  leaderOf(id: string): string {
    let current = id;
    for (let parent = this.parents.get(current); parent !== undefined; parent = this.parents.get(current)) {
      const above = this.parents.get(parent) ?? parent;
      this.parents.set(current, above);
      current = above;
    }
    return current;
  }
}
