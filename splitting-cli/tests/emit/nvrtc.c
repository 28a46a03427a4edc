/* Compiles swarm.cu of the current folder with NVIDIA's run-time compiler, down to machine code for
 * sm_80. That needs no GPU. NVRTC has no standard headers, so it takes its own path through step.h. */
#include <nvrtc.h>
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    const char *options[] = {"-I.", "--gpu-architecture=sm_80", "--fmad=false"};
    nvrtcProgram program;
    size_t log_size = 0, code_size = 0;
    if (nvrtcCreateProgram(&program, "#include \"swarm.cu\"\n", "main.cu", 0, NULL, NULL)) {
        return EXIT_FAILURE;
    }
    const nvrtcResult result = nvrtcCompileProgram(program, 3, options);
    nvrtcGetProgramLogSize(program, &log_size);
    char *log = calloc(log_size + 1, 1);
    if (!log) return EXIT_FAILURE;
    nvrtcGetProgramLog(program, log);
    nvrtcGetCUBINSize(program, &code_size);
    printf("%sNVRTC: %zu bytes for sm_80\n", log, code_size);
    /* A warning counts as a failure. */
    return result == NVRTC_SUCCESS && log[0] == '\0' && code_size > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
