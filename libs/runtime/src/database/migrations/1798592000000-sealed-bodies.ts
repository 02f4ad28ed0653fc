import type { MigrationInterface, QueryRunner } from 'typeorm';
import { secretBoxOf, stopVacuums } from '../migration-steps.js';

const ROWS_PER_FETCH = 100;

/** What a transformation sent may hold values of its `env`, so it is encrypted like them. */
export class SealedBodies1798592000000 implements MigrationInterface {
  readonly name = 'SealedBodies1798592000000';

  async up(runner: QueryRunner): Promise<void> {
    await stopVacuums(runner, 'attempts');
    await runner.query(
      'DECLARE sent CURSOR FOR SELECT delivery_id, number, sent_body FROM attempts WHERE sent_body IS NOT NULL',
    );
    for (;;) {
      const rows: { delivery_id: number; number: number; sent_body: Buffer }[] = await runner.query(
        `FETCH ${ROWS_PER_FETCH} FROM sent`,
      );
      if (rows.length === 0) break;
      for (const { delivery_id: id, number, sent_body: body } of rows)
        await runner.query('UPDATE attempts SET sent_body = $3 WHERE delivery_id = $1 AND number = $2', [
          id,
          number,
          secretBoxOf(runner).seal(body.toString('base64')),
        ]);
    }
    await runner.query('CLOSE sent; ALTER TABLE attempts RENAME sent_body TO sealed_body');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE attempts DROP sealed_body, ADD sent_body bytea');
  }
}
