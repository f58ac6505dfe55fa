import type { DriftReport, DriftStatus } from '../../core/results.js';
import { diffBlockLine, terminalLine } from '../changes.js';
import { markdownCode, terminalText } from '../escape.js';
import { type Look, paint, type Tone } from '../look.js';
import { fitMarkdown } from '../markdown.js';
import { originText } from '../origin.js';
import { driftHtml } from './html.js';
import { driftJunit } from './junit.js';
import { linesOf, STATUS_ORDER, STATUSES, verdictOf } from './wording.js';

const TONES: Readonly<Record<DriftStatus, Tone>> = {
  changed: 'yellow',
  missing: 'red',
  unexpected: 'red',
  notChecked: 'cyan',
  unmanaged: 'dim',
};

export function renderDrift(report: DriftReport, format: 'text' | 'markdown' | 'html' | 'junit', look: Look): string {
  return { text: driftText, markdown: driftMarkdown, html: driftHtml, junit: driftJunit }[format](report, look);
}

function driftText(report: DriftReport, look: Look): string {
  const sections = STATUS_ORDER.filter((status) => report.summary[status] > 0).map((status) => {
    const findings = report.findings.filter((finding) => finding.status === status);
    const lines = findings.flatMap((finding) => [
      `    ${paint(look, 'bold', terminalText(finding.address))}`,
      ...linesOf(finding).map((line) => terminalLine(line, look)),
    ]);
    return [paint(look, TONES[status], headingOf(status)), ...lines].join('\n');
  });
  const verdict = paint(look, report.drifted ? 'alarm' : 'green', verdictOf(report));
  return [paint(look, 'dim', originText(report, terminalText)), ...sections, verdict].join('\n\n');
}

function driftMarkdown(report: DriftReport): string {
  const intro = [`### ${verdictOf(report)}`, `${originText(report, markdownCode)}, at ${report.checkedAt}`];
  const entries = report.findings.map((finding) => ({
    section: headingOf(finding.status),
    title: markdownCode(finding.address),
    details: linesOf(finding).map(diffBlockLine),
  }));
  return fitMarkdown(intro, entries, 'The HTML and JSON formats have every finding.');
}

function headingOf(status: DriftStatus): string {
  const { title, meaning } = STATUSES[status];
  return `${title} (${status === 'changed' ? 'declared -> live' : meaning})`;
}
