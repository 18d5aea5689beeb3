/** A theme may hold a copy of any template of a release. The release's templates are read from Git's history. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { templatesOf } from '../../shop/foundation/theme/templates.ts';
import { ORIGINALS } from '../../shop/foundation/theme/theme.ts';

export type Rendered = { template: string; data: object };

/** A shallow clone, or a copy without Git, lacks it. */
export function hasCommit(commit: string): boolean {
  return spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0;
}

/** Those that differ from today's, by their names in a theme. The rest of the suite renders the others. */
export function changedTemplates(commit: string): Map<string, string> {
  const lines = execFileSync('git', ['grep', '-z', '-e', '', commit, '--', '*.eta'], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  const sources = new Map<string, string>();
  for (const [, folder, path, line] of lines.matchAll(
    /^[^\0\n]*?(web\/views|mail\/templates)(\/[^\0\n]+)\0([^\n]*\n)/gm,
  )) {
    const name = (folder === 'web/views' ? 'views' : 'mail') + path;
    sources.set(name, (sources.get(name) ?? '') + line);
  }
  const today = (name) => readFileSync(join(ORIGINALS[kindOf(name)], name.replace(/^\w+/, '')), 'utf8');
  return new Map([...sources].filter(([name, source]) => withoutComments(source) !== withoutComments(today(name))));
}

/** Opens one page of each kind that these lead to. Every order is a kind of its own, since their stages differ. */
export async function browse(visitor, paths: string[]): Promise<void> {
  const kinds = new Set<string>();
  const queue = [...paths];
  for (const path of queue) {
    const kind = /^\/office\/orders\/|^\/orders\/\d+\/[^/]+$/.test(path) ? path : path.replace(/\d+/g, '');
    if (kinds.has(kind) || /\/(csv|xlsx)$|^\/(static|images|api|card-visits|sandbox)\//.test(path)) continue;
    kinds.add(kind);
    const { html } = await visitor.send(path);
    for (const [, link] of html.matchAll(/<a [^>]*href="(\/[^"?#]*)[#"]/g)) queue.push(link);
  }
}

/** Renders each page or mail again with each old template that it uses, alone, and then with all of them. */
export function renderWithEach(templates: Map<string, string>, rendered: Rendered[]) {
  const themes = new Map(
    [...templates].map(([name, source]) => [name, templatesOf(kindOf(name), new Map([[name, source]]))]),
  );
  const whole = { views: templatesOf('views', templates), mail: templatesOf('mail', templates) };
  const own = { views: tracked('views'), mail: tracked('mail') };
  const [tried, faults] = [new Set<string>(), new Set<string>()];
  for (const { template, data } of rendered) {
    const kind = (['views', 'mail'] as const).find((each) => existsSync(join(ORIGINALS[each], template)));
    // The sandbox's card page is no part of a theme.
    if (!kind) continue;
    const { html, used } = own[kind](template, data);
    const names = used.filter((name) => themes.has(name));
    for (const name of names) tried.add(name);
    for (const [name, eta] of [...names.map((name) => [name, themes.get(name)]), ['the whole theme', whole[kind]]]) {
      try {
        const gap = /\bundefined\b|\bNaN\b|\[object Object]/.exec(eta.render(template, data))?.[0];
        if (gap && !html.includes(gap)) faults.add(`${template} with ${name} shows ${gap}`);
      } catch (error) {
        faults.add(`${template} with ${name}: ${error.message}`);
      }
    }
  }
  return { tried: [...tried], faults: [...faults] };
}

/** Renders with Waybill's own templates, and says which it used. */
function tracked(kind: 'views' | 'mail') {
  const eta = templatesOf(kind);
  const resolvePath = eta.resolvePath;
  const used = new Set<string>();
  eta.resolvePath = (template, options) => {
    const path = resolvePath.call(eta, template, options);
    used.add(kind + path);
    return path;
  };
  return (template: string, data: object) => {
    used.clear();
    return { html: eta.render(template, data), used: [...used] };
  };
}

function withoutComments(source: string): string {
  return source.replace(/<% \/\*(?:(?!\*\/).)*\*\/ %>\n/gs, '');
}

function kindOf(name: string): 'views' | 'mail' {
  return name.startsWith('views/') ? 'views' : 'mail';
}
