// Makes dist/. The launcher runs this whenever the sources have changed.
import { buildCommand } from './command.ts';
import { buildWorkflows } from './workflows.ts';

await Promise.all([buildCommand(), buildWorkflows()]);
